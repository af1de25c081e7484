import { describe, expect, test } from 'vitest';
import { importTopology } from '../testing/import-files.ts';

// The expected values follow netlab's manual (node roles, groups, links) and its netsim/augment/groups.py.

const vlansOf = (bridge) => bridge.ports.map(({ untaggedVlan }) => untaggedVlan);

describe('roles', () => {
  const BRIDGES = `defaults.device: eos
nodes: { s1: { role: bridge }, s2: { role: bridge }, h1: { device: linux }, h2: { device: linux } }
`;

  test('a bridge has all its ports in VLAN 1, untagged', () => {
    const { links, bridge, leftOut } = importTopology(`${BRIDGES}links: [s1-s2, s1-s2, h1-s1, h2-s2]`);
    expect(links).toEqual([
      's1:Ethernet1 -- s2:Ethernet1',
      's1:Ethernet2 -- s2:Ethernet2',
      'h1 -- s1:Ethernet3',
      'h2 -- s2:Ethernet3',
    ]);
    expect([vlansOf(bridge('s1')), leftOut]).toEqual([[1, 1, 1], []]);
  });

  test("a bridge's port keeps a VLAN that it names, and the default VLAN can be changed", () => {
    const { bridge } = importTopology(`${BRIDGES}defaults.const.bridge.default_vlan.id: 7
vlans.red.id: 10
links: [s1-s2, { h1: , s1: { vlan.access: red } }]`);
    expect(vlansOf(bridge('s1'))).toEqual([7, 10]);
  });

  test('a link that names a bridge node gets a cable for each node, and a VLAN from 100 up', () => {
    const { links, bridge } = importTopology(`${BRIDGES}links: [{ interfaces: [h1, h2], bridge: s1 }, s1-s2]`);
    expect(links).toEqual(['s1:Ethernet1 -- s2:Ethernet1', 's1:Ethernet2 -- h1', 's1:Ethernet3 -- h2']);
    expect(vlansOf(bridge('s1'))).toEqual([1, 100, 100]);
  });

  test('a Linux bridge runs spanning tree only with the stp module', () => {
    const { bridge } = importTopology(`defaults.device: frr
nodes: { s1: { role: bridge }, s2: { role: bridge, module: [stp] } }
links: [s1-s2]`);
    expect([bridge('s1').protocol, bridge('s2').protocol]).toEqual(['none', 'stp']);
  });

  test('a host that tags its frames is no switch, and only a host makes a stub port', () => {
    const { lab, bridge } = importTopology(`module: [vlan, stp]
stp.stub_port_type: edge
nodes: { s1: , h1: { role: host, module: [vlan] }, r1: { module: [] } }
vlans.red.links: [s1-h1, s1-r1]`);
    expect(lab.hosts.map(({ name }) => name)).toEqual(['h1', 'r1']);
    expect(bridge('s1').ports.map(({ edge }) => edge === true)).toEqual([true, false]);
  });

  test('an unknown role is refused', () => {
    expect(() => importTopology('nodes: { s1: { role: switch } }')).toThrow(/nodes\.s1\.role: must be router, host/);
  });
});

describe('groups', () => {
  const priorities = (groups, nodes = '[s1, s2]') =>
    importTopology(`module: [vlan, stp]\nnodes: ${nodes}\nvlans.red.links: [s1-s2]\n${groups}`).lab.bridges.map(
      ({ config }) => config.priority,
    );

  test.each([
    [
      'the first in the alphabet wins',
      'groups: { b: { members: [s1], stp.priority: 0 }, a: { members: [s1], stp.priority: 4096 } }',
    ],
    [
      'an inner group wins',
      'groups: { a: { members: [z], stp.priority: 0 }, z: { members: [s1], stp.priority: 4096 } }',
    ],
    ['a member may have wildcards', 'groups.a: { members: ["?[!2]*"], stp.priority: 4096 }'],
    ['a member may be a regular expression', 'groups.a: { members: ["~s(1|3)"], stp.priority: 4096 }'],
    ['the defaults may define one', 'defaults.groups.a.stp.priority: 4096\ngroups.a.members: [s1]'],
  ])('%s', (_, groups) => {
    expect(priorities(groups)).toEqual([4096, 32768]);
  });

  test('a group that is named after a device holds its nodes', () => {
    expect(priorities('groups.eos.stp.priority: 4096', '{ s1: { device: eos }, s2: }')).toEqual([4096, 32768]);
  });

  test('a group that contains itself, or has a broken pattern, is refused', () => {
    expect(() => priorities('groups: { a: [b], b: [a] }')).toThrow(/groups\.a: contains itself/);
    expect(() => priorities('groups.a: ["~("]')).toThrow(/groups\.a\[0\]: is not a valid pattern/);
  });

  test("a group gives a role, and adds its modules to the node's", () => {
    const { lab } = importTopology(`groups:
  a: { members: [s1], module: [vlan] }
  b: { members: [s2], role: bridge, _auto_create: true }
nodes: { s1: { module: [ospf] } }
vlans.red.links: [s1-s2]`);
    expect(lab.bridges.map(({ name }) => name)).toEqual(['s1', 's2']);
  });

  test('a VLAN group gives its settings to its VLANs', () => {
    const { bridge } = importTopology(`module: [vlan, stp]
stp.protocol: pvrst
groups.g: { type: vlan, members: [red], stp.priority: 8192 }
nodes: [s1, s2]
vlans.red: { id: 10, links: [s1-s2] }`);
    expect(bridge('s1').vlans).toContainEqual(expect.objectContaining({ id: 10, priority: 8192 }));
  });
});

describe('links', () => {
  const SWITCHES = 'groups.all.role: bridge\nnodes: [s1, s2, s3]\n';

  test('an interface takes the lowest free number, a loopback takes none, and one may be shut down', () => {
    const { links, port } = importTopology(`${SWITCHES}links:
  - { s1: { ifindex: 5 }, s2: { ifname: swp9 } }
  - { s1: , type: loopback }
  - { s1: { shutdown: true }, s2: }`);
    expect(links).toEqual(['s1:Ethernet5 -- s2:swp9', 's1:Ethernet1 -- s2:Ethernet2']);
    expect([port('s1', 'Ethernet1').shutdown, port('s2', 'Ethernet2').shutdown]).toEqual([true, false]);
  });

  test('tc applies unless the defaults turn it off', () => {
    const text = `${SWITCHES}links: [{ s1: , s2: , tc.delay: 5 }]`;
    expect(importTopology(text).lab.links[0].impairments).toEqual({ delayMs: 5 });
    expect(importTopology(`defaults.tc.enable: false\n${text}`).lab.links[0].impairments).toEqual({});
  });

  test('a LAG to two switches is two channels, with a note', () => {
    const { bridge, leftOut } = importTopology(`${SWITCHES}links: [{ lag.members: [s1-s2, s1-s2, s1-s3] }]`);
    expect(bridge('s1').ports.map(({ label }) => label)).toEqual(['Po1', 'Po2']);
    expect(leftOut).toEqual([expect.stringMatching(/^MLAG/)]);
  });
});

test('what could change the result and is not read gets a note, and routing gets none', () => {
  const { leftOut } = importTopology(`plugin: [node.clone, bgp.session]
_include: [more.yml]
ospf.area: 1
groups.a: [s1, s9]
nodes:
  s1: { role: bridge, config: [extra], bgp.as: 1, stp.hello: 1 }
  h1: { device: linux, config: [extra] }
links: [{ s1: , h1: { ipv4: 10.0.0.1/24 }, mtu: 1500 }]`);
  expect(leftOut).toEqual([
    's9 in the group a: there is no such node',
    'whatever the plugin node.clone adds',
    'the key "_include" at the top level, which stplab does not read',
    'the key "config" at nodes.s1, which stplab does not read',
    'the key "hello" at nodes.s1.stp, which stplab does not read',
  ]);
});
