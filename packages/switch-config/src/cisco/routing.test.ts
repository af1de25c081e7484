import { expect, test } from 'vitest';
import { readConfiguration } from '../index.ts';

const interfacesOf = (text) => readConfiguration(text, 'a.cfg').routing.interfaces;

test.each([
  ['HSRP', ' standby 1 ip 10.0.0.1'],
  ['HSRP with no group', ' standby ip 10.0.0.1'],
  ['VRRP', ' vrrp 1 ip 10.0.0.1'],
  ['VRRP on EOS', '   vrrp 1 ipv4 10.0.0.1'],
  ['VRRP version 3', ' vrrp 1 address-family ipv4\n  address 10.0.0.1 primary\n  exit-vrrp'],
  ['GLBP', ' glbp 1 ip 10.0.0.1'],
  ['HSRP on NX-OS', '  hsrp version 2\n  hsrp 10\n    preempt\n    ip 10.0.0.1'],
  ['HSRP on NX-OS, with no indentation', 'hsrp 10\nip 10.0.0.1\nexit'],
  ['VARP', '   ip virtual-router address 10.0.0.1'],
  ['an anycast address on EOS', '   ip address virtual 10.0.0.1/24'],
  ['an anycast gateway on NX-OS', '  fabric forwarding mode anycast-gateway'],
])('%s gives a virtual address', (_, lines) => {
  expect(interfacesOf(`interface Vlan10\n${lines}`)).toMatchObject([{ vlan: 10, hasVirtualAddress: true }]);
});

test.each([
  ['a priority alone', 'interface Vlan10\n standby 1 priority 110'],
  ['DHCP', 'interface Vlan10\n ip address dhcp'],
  ['an address that is taken away', 'int vlan 10\nip add 10.0.0.2 255.0.0.0\nno ip address'],
  ['an interface that is taken away', 'interface Vlan10\n ip address 10.0.0.2/8\nno interface Vlan10'],
  ['a block that follows', 'interface Vlan10\nip dhcp pool a\nip address 10.0.0.2 255.0.0.0'],
  ["CatOS's management interface", 'set interface sc0 10 10.0.0.2/255.0.0.0'],
])('%s gives no address', (_, text) => {
  expect(interfacesOf(text)).toEqual([]);
});

test("a group's shutdown is not its interface's, and neither is a later block's", () => {
  const text = 'interface Vlan10\n  ip address 10.0.0.2/8\n  vrrp 1\n    shutdown\nvlan 20\n  shutdown';
  expect(interfacesOf(text)).toMatchObject([{ vlan: 10, shutdown: false }]);
});

test('a subinterface has its tag, and is down with its port', () => {
  const text = 'int gig 0/0.5\nencap dot1Q 10 native\nip add 10.0.0.1 255.0.0.0\nint GigabitEthernet0/0\nshut';
  expect(interfacesOf(text)).toMatchObject([{ port: 'gi0/0', vlan: 10, native: true, shutdown: true }]);
  expect(readConfiguration(text, 'a.cfg').device).toBe('router');
});
