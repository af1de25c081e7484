import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatLab, gatewaysByVlan, parseLab, portOfHost } from '@stplab/topology';
import { afterAll, describe, expect, test } from 'vitest';
import { importLab, isLabFile } from '../index.ts';

const root = mkdtempSync(join(tmpdir(), 'stplab-test-'));
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files) {
  const folder = mkdtempSync(join(root, 'net-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

const config = (name, rest = '') =>
  `hostname ${name}\nspanning-tree mode rapid-pvst\nvlan 10,20\ninterface Gi0/9\n switchport mode trunk\n${rest}\n`;
const port = (name, ...lines) => `interface ${name}\n${lines.map((line) => ` ${line}\n`).join('')}`;
const access = (name, vlan, ...lines) => port(name, `switchport access vlan ${vlan}`, ...lines);
const svi = (vlan, ...lines) => port(`Vlan${vlan}`, `ip address 10.0.${vlan}.2 255.255.255.0`, ...lines);
const tagged = (name, tag) => port(name, `encapsulation dot1Q ${tag}`, 'ip address 10.0.0.1 255.255.255.0');
const TRUNK = port('Gi0/8', 'switchport mode trunk');

/** Imports the switches `a` and `b`, which one trunk joins, and checks that the text loads to the lab that it returns. */
function pair({ a = '', b = '', links = '', ...routers }, options = {}) {
  const result = importLab(
    [
      folderOf({
        'a.cfg': config('a', a),
        'b.cfg': config('b', b),
        ...Object.fromEntries(
          Object.entries(routers).map(([name, text]) => [`${name}.cfg`, `hostname ${name}\n${text}`]),
        ),
        'links.txt': `a:Gi0/9 b:Gi0/9\n${links}`,
      }),
    ],
    options,
  );
  expect(parseLab(result.text)).toEqual(result.lab);
  return result;
}

const hostsOf = ({ lab }) =>
  Object.fromEntries(lab.hosts.map(({ name, count, gateway, svi, vlans }) => [name, { count, gateway, svi, vlans }]));
const gatewaysOf = ({ lab }) =>
  Object.fromEntries(
    [...gatewaysByVlan(lab)].map(([vlan, hosts]) => [vlan, hosts.map(({ name }) => name.split('-vlan')[0])]),
  );
const probesOf = ({ lab }) => lab.probes.map(({ from, to }) => `${from} > ${to}`);

describe('users', () => {
  test('ports with the same VLAN, edge setting and guards share a host, on the first of them', () => {
    const a = [
      'spanning-tree portfast bpduguard default\n',
      access('range Gi0/1-2', 10, 'spanning-tree portfast'),
      access('Gi0/3', 10, 'spanning-tree portfast', 'spanning-tree bpduguard enable', 'speed 100'),
      access('Gi0/4', 10),
      access('Gi0/5', 10, 'spanning-tree guard root'),
      access('Gi0/6', 20),
    ].join('');
    const { lab } = pair({ a });
    expect(lab.hosts.map(({ name, count = 1 }) => ({ count, ...portOfHost(lab, name) }))).toMatchObject([
      { count: 3, label: 'Gi0/1', number: 1, untaggedVlan: 10, edge: true, bpduGuard: true },
      { count: 1, label: 'Gi0/4', number: 4, edge: false, rootGuard: false },
      { count: 1, label: 'Gi0/5', number: 5, rootGuard: true },
      { count: 1, label: 'Gi0/6', number: 6, untaggedVlan: 20 },
    ]);
  });

  test.each([
    ['a bare stanza', port('Gi0/1'), 0],
    ['a description alone', port('Gi0/1', 'description spare'), 0],
    ['a port that waits for DTP', port('Gi0/1', 'switchport mode dynamic desirable'), 0],
    ['a port that is shut down', access('Gi0/1', 10, 'shutdown'), 0],
    ['a port in a suspended VLAN', `${access('Gi0/1', 30)}vlan 30\n state suspend`, 0],
    ['a routed port', port('Gi0/1', 'switchport mode access', 'no switchport'), 0],
    ['a trunk with a stale access VLAN', access('Gi0/1', 10, 'switchport mode trunk'), 0],
    ['an access port in VLAN 1', port('Gi0/1', 'switchport mode access'), 1],
    ['a port with a phone', access('Gi0/1', 10, 'switchport voice vlan 20'), 1],
    ['a channel to a server', port('range Gi0/1-2', 'channel-group 1 mode active') + access('Po1', 10), 1],
  ])('%s has this many users', (_, a, users) => {
    expect(pair({ a }).lab.hosts.reduce((sum, { count = 1 }) => sum + count, 0)).toBe(users);
  });

  test('a cabled host is the user of its port, and one on a trunk is no user', () => {
    const result = pair({ a: access('range Gi0/1-3', 10) + TRUNK, links: 'a:Gi0/1 pc\na:Gi0/8 box' });
    expect(hostsOf(result)).toEqual({ pc: {}, box: { count: 0 }, 'a-vlan10-users': { count: 2 } });
    expect(result.guesses).toEqual([expect.stringMatching(/^box is on a trunk .* gateway.*\.$/)]);
  });

  test('stand-ins follow the cabled hosts and their probes, and change no cabled port', () => {
    const network = {
      a: access('range Gi0/1-3', 10),
      b: `ip routing\n${svi(10)}${access('Gi0/1', 10)}`,
      links: 'a:Gi0/2 pc1\nb:Gi0/1 pc2',
    };
    const [bare, full] = [pair(network, { users: false }), pair(network)];
    expect(hostsOf(bare)).toEqual({ pc1: {}, pc2: {} });
    expect(full.lab.hosts.slice(0, 2)).toEqual(bare.lab.hosts);
    expect(probesOf(bare)).toEqual(['pc1 > pc2']);
    expect(probesOf(full)).toEqual([
      'pc1 > pc2',
      ...['pc1', 'pc2', 'a-vlan10-users'].map((from) => `${from} > b-vlan10-gateway`),
    ]);
    bare.lab.bridges.forEach(({ config }, index) => {
      expect(full.lab.bridges[index].config.ports).toEqual(expect.arrayContaining(config.ports));
    });
    expect(portOfHost(full.lab, 'b-vlan10-gateway')).toMatchObject({ label: 'Vlan10', edge: true, untaggedVlan: 10 });
  });

  test('with no gateway, a stand-in probes another user of its VLAN', () => {
    expect(probesOf(pair({ a: access('Gi0/1', 10), b: access('Gi0/1', 10) + access('Gi0/2', 20) }))).toEqual([
      'b-vlan10-users > a-vlan10-users',
    ]);
  });
});

describe('gateways', () => {
  const ROUTES = 'ip routing\n';
  const DESK = access('Gi0/1', 10);

  test.each([
    ['a virtual address beats a routed one', svi(10, 'standby 1 ip 10.0.10.1'), ROUTES + svi(10), { 10: ['a'] }],
    ['each virtual address counts', svi(10, 'vrrp 1 ip 10.0.10.1'), svi(10, 'vrrp 1 ip 10.0.10.1'), { 10: ['a', 'b'] }],
    ['each routing switch counts', ROUTES + svi(10), ROUTES + svi(10), { 10: ['a', 'b'] }],
    ['a routed address beats a plain one', svi(10) + svi(20), ROUTES + svi(10), { 10: ['b'], 20: ['a'] }],
    ['two plain addresses make none', svi(10), svi(10), {}],
    ['the only address counts', svi(10), DESK, { 10: ['a'] }],
    ["an access switch's single address does not", DESK + svi(10), '', {}],
    ["the root's single address does", `spanning-tree vlan 10 root primary\n${DESK}${svi(10)}`, '', { 10: ['a'] }],
    ['a default gateway marks management', svi(10), `${svi(10)}ip default-gateway 10.0.10.2`, { 10: ['a'] }],
    ['an interface that is shut down does not count', ROUTES + svi(10, 'shutdown') + svi(20), '', { 20: ['a'] }],
    ['nor one in a VLAN that the switch lacks', `vtp mode transparent\n${ROUTES}${svi(30)}`, 'vlan 30', {}],
    ['NX-OS routes unasked', `feature interface-vlan\n${svi(10)}`, svi(10), { 10: ['a'] }],
  ])('%s', (_, a, b, gateways) => {
    expect(gatewaysOf(pair({ a, b }))).toEqual(gateways);
  });

  test('switches that only a routed link joins each have their own VLAN 10', () => {
    const routed = port('Gi0/9', 'no switchport') + DESK + ROUTES;
    const result = pair({ a: routed + svi(10, 'standby 1 ip 10.0.10.1'), b: routed + svi(10) });
    expect(probesOf(result)).toEqual(['a-vlan10-users > a-vlan10-gateway', 'b-vlan10-users > b-vlan10-gateway']);
  });

  const STICK = tagged('Gi0/0.10', 10) + tagged('Gi0/0.20', 20);

  test.each([
    ['a router', STICK, 'r:Gi0/0'],
    ['a router whose port is not named', STICK, 'r'],
    ['a router with a switch module', STICK + access('Gi0/1/0', 5), 'r:Gi0/0'],
  ])('%s on a stick is a host in the VLANs of its subinterfaces', (_, r, end) => {
    const result = pair({ a: TRUNK, r, links: `a:Gi0/8 ${end}` });
    expect(result.lab.bridges).toHaveLength(2);
    expect(hostsOf(result)).toEqual({ r: { gateway: true, vlans: [10, 20] } });
  });

  test('a subinterface that tags the native VLAN is no gateway', () => {
    const result = pair({ a: `${TRUNK} switchport trunk native vlan 10`, r: STICK, links: 'a:Gi0/8 r:Gi0/0' });
    expect(gatewaysOf(result)).toEqual({ 20: ['r'] });
    expect(result.guesses).toEqual([expect.stringMatching(/^r has a subinterface that is not counted/)]);
  });

  test('a router has a host for each cable, which is a gateway where its port has an address', () => {
    const r = port('Gi0/0', 'ip address 10.0.10.1 255.255.255.0') + port('Gi0/1', 'no ip address');
    const result = pair({ a: DESK, b: access('Gi0/1', 20), r, links: 'a:Gi0/1 r:Gi0/0\nb:Gi0/1 r:Gi0/1' });
    expect(hostsOf(result)).toEqual({ r: { gateway: true }, 'r-2': { count: 0 } });
  });

  const cmlNode = (id, definition, text, label) => ({
    id,
    node_definition: definition,
    configuration: text,
    interfaces: [{ id: 'i0', label, type: 'physical' }],
  });
  test.each([
    [
      'Cisco Modeling Labs',
      {
        nodes: [cmlNode('a', 'iosvl2', config('a'), 'Gi0/9'), cmlNode('r', 'iosv', STICK, 'GigabitEthernet0/0')],
        links: [{ n1: 'a', i1: 'i0', n2: 'r', i2: 'i0' }],
      },
    ],
    [
      'containerlab',
      {
        topology: {
          nodes: {
            a: { kind: 'cisco_viosl2', 'startup-config': config('a') },
            r: { kind: 'cisco_c8000v', 'startup-config': STICK.replaceAll('Gi0/0', 'GigabitEthernet2') },
          },
          links: [{ endpoints: ['a:Gi0/9', 'r:eth1'] }],
        },
      },
    ],
  ])('a router in a file of %s is a gateway', (_, topology) => {
    const result = importLab([folderOf({ 'lab.json': JSON.stringify(topology) })]);
    expect(hostsOf(result)).toEqual({ r: { gateway: true, vlans: [10, 20] } });
  });
});

/** Closets of four VLANs each round one core, which is the gateway of them all. */
function campus(switches, vlans) {
  const head = (name) => `hostname ${name}\nvlan 2-${vlans + 1}\n`;
  const names = Array.from({ length: switches - 1 }, (_, index) => `s${index + 1}`);
  const gateways = Array.from({ length: vlans }, (_, index) => port(`Vlan${index + 2}`, 'standby 1 ip 10.0.0.1'));
  const desks = (index) => [0, 1, 2, 3].map((at) => access(`Gi0/${at}`, 2 + ((index + at) % vlans))).join('');
  return folderOf({
    'core.cfg': head('core') + gateways.join(''),
    ...Object.fromEntries(names.map((name, index) => [`${name}.cfg`, head(name) + TRUNK + desks(index)])),
    'links.txt': names.map((name, index) => `core:Te1/${index} ${name}:Gi0/8`).join('\n'),
  });
}

test('guesses that are alike share a sentence, and none is about MAC addresses', () => {
  expect(importLab([campus(10, 4)]).guesses).toEqual([
    'core, s1, s2 and 7 more set no spanning-tree mode, so pvst is assumed.',
  ]);
});

test('a network over a limit is refused with that limit', () => {
  const folder = campus(10, 20);
  expect(() => importLab([folder], { limits: { switches: 10, vlans: 20 } })).not.toThrow();
  expect(() => importLab([folder], { limits: { switches: 9 } })).toThrow('over the limit of 9 switches');
  expect(() => importLab([folder], { limits: { vlans: 19 } })).toThrow('over the limit of 19 VLANs');
});

test('1,000 switches with 1,000 VLANs load with their stand-ins, and load again once written', () => {
  const { lab } = importLab([campus(1000, 1000)]);
  expect([lab.hosts.length, lab.probes.length]).toEqual([999 * 4 + 1000, 999 * 4]);
  expect(parseLab(formatLab(lab)).hosts).toEqual(lab.hosts);
}, 120_000);

test.each([
  ['lab.yaml', 'bridges: [a]', true],
  ['lab.yaml', 'bridges: [a\nlinks: {', true],
  ['lab.yaml', 'bridgs: [a]', true],
  ['lab.json', '{\n  "name": "x",\n  "bridges": ["a"]\n}', true],
  ['lab', 'Bridges: [a]', true],
  ['clab.yml', 'name: x\ntopology:\n  nodes: {', false],
  ['netlab.json', '{ "nodes": ["a"] }', false],
  ['a.cfg', config('a'), false],
])('%s with %j is a lab file: %s', (name, text, isLab) => {
  const folder = folderOf({ [name]: text });
  expect([isLabFile(join(folder, name)), isLabFile(folder)]).toEqual([isLab, false]);
});
