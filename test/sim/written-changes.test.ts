import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, type TestContext } from 'vitest';
import { idSet, readConfiguration, writeChange } from '../../packages/switch-config/src/index.ts';
import { loadLab, withSettings } from '../../packages/topology/src/index.ts';
import { scratch } from '../support/command.ts';

const iosStyle = (header: string, port: (n: number) => string) => `${header}
spanning-tree mode rapid-pvst
vlan 10,20,30
spanning-tree vlan 30 priority 8192
interface ${port(1)}
 switchport mode trunk
 switchport trunk allowed vlan 1,10
 spanning-tree cost 7
interface ${port(2)}
 switchport mode trunk
interface ${port(3)}
 switchport mode access
 switchport access vlan 10
${[4, 5].map((n) => `interface ${port(n)}\n switchport mode trunk\n channel-group 1 mode on`).join('\n')}
`;

const SWITCHES = {
  ios: { port: (n: number) => `Gi0/${n}`, text: iosStyle('hostname a', (n) => `Gi0/${n}`) },
  'nx-os': { port: (n: number) => `Et1/${n}`, text: iosStyle('feature lacp', (n) => `Ethernet1/${n}`) },
  eos: { port: (n: number) => `Ethernet${n}`, text: iosStyle('! device: a (vEOS, EOS-4.30)', (n) => `Ethernet${n}`) },
  catos: {
    port: (n: number) => `3/${n}`,
    text: `set spantree mode rapid-pvst+
set vlan 10,20,30
set spantree priority 8192 30
set trunk 3/1-2,3/4-5 on dot1q
clear trunk 3/1 2-9,11-1005
set spantree portcost 3/1 7
set trunk 3/3 off
set vlan 10 3/3
set port channel 3/4-5 1 mode on
`,
  },
};
type Name = keyof typeof SWITCHES;
const NAMES = Object.keys(SWITCHES) as Name[];

/** A switch with two trunks (ports 1 and 2), a host (3) and a channel (4 and 5). `apply` adds to its configuration. */
function configured(name: Name, context: TestContext) {
  const { port } = SWITCHES[name];
  let { text } = SWITCHES[name];
  const links = [1, 2, 4, 5].map((n) => [`a:${port(n)}`, `b:${n}`]);
  const ports = {
    1: { trunk: true },
    2: { trunk: true },
    4: { trunk: true, channel: 1 },
    5: { trunk: true, channel: 1 },
  };
  const document = {
    bridges: { a: { config: 'a.cfg' }, b: { ports } },
    hosts: ['pc'],
    links: [...links, ['pc', `a:${port(3)}`]],
  };
  const folder = scratch(context, { 'lab.json': document });
  const load = () => {
    writeFileSync(join(folder, 'a.cfg'), text);
    return loadLab(join(folder, 'lab.json'));
  };
  const labelled = ({ ports, ...change }: any) => ({
    ...change,
    ...(ports && { ports: Object.fromEntries(Object.entries(ports).map(([n, keys]) => [+n ? port(+n) : n, keys])) }),
  });
  const write = (change: object) => {
    const configuration = readConfiguration(text, 'a.cfg');
    expect(configuration.dialect.name).toBe(name);
    return writeChange(
      { configuration, keys: load().bridges[0].keys, vlans: idSet([1, 10, 20, 30]) },
      labelled(change),
    );
  };
  const apply = (change: object) => {
    const written = write(change);
    if ('unsupported' in written) throw new Error(written.unsupported.join('; '));
    // A set step removes a key with null, where a change has undefined.
    const to = JSON.parse(JSON.stringify(labelled(change), (_, value) => value ?? null));
    const before = load();
    text += `${written.commands.join('\n')}\n`;
    const after = load();
    expect(after.warnings.filter((warning) => warning.startsWith('a.cfg'))).toEqual([]);
    return { before: behaviour(before), wanted: behaviour(withSettings(before, 'a', to)), got: behaviour(after) };
  };
  return { write, apply };
}

/** Returns the first bridge's settings without those that its protocol does not use. */
function behaviour(lab: ReturnType<typeof loadLab>) {
  const { priority, helloS, maxAgeS, forwardDelayS, vlans, mst, ports, ...config } = lab.bridges[0].config;
  const trees = config.protocol.endsWith('pvst') ? vlans : { priority, helloS, maxAgeS, forwardDelayS, mst };
  // Whether a port detects by itself that it is an edge port is the vendor's default, which no change here sets.
  return { ...config, trees, ports: ports.map((port) => ({ ...port, edge: port.edge === true })) };
}

const MST = { protocol: 'mstp', mst: { region: 'east', revision: 2, instances: { 1: { vlans: [10, 20] } } } };
const PVST = { protocol: 'pvst' };
const on = (port: number | string, keys: object) => ({ ports: { [port]: keys } });

/** Each case is a series of changes, and the dialects that cannot make one of them. */
const CASES: [what: string, changes: object[], except?: Name[]][] = [
  ['classic PVST+ and back', [PVST, { protocol: 'rapid-pvst' }], ['nx-os', 'eos']],
  ['MST with a region', [MST, { mst: { instances: { 1: { vlans: [10] }, 2: { vlans: [20, 30] } } } }]],
  [
    "a protocol that keeps the bridge's priority",
    [{ priority: 4096 }, MST, { priority: 0 }, { protocol: 'rapid-pvst' }],
  ],
  ['RSTP with one tree', [{ protocol: 'rstp' }, { priority: 4096 }], ['ios', 'nx-os', 'catos']],
  ['the priority of the bridge', [{ priority: 4096 }, { priority: undefined }]],
  ['the priority of a VLAN', [{ vlans: { 10: { priority: 0 } } }, { vlans: { 30: { priority: undefined } } }]],
  ["a VLAN that returns to the bridge's priority", [{ priority: 4096 }, { vlans: { 30: { priority: undefined } } }]],
  ['the priority of an instance', [MST, { mst: { instances: { 1: { priority: 4096 } } } }, { priority: 8192 }]],
  ['timers', [{ hello: 1, 'max-age': 10, 'forward-delay': 8 }, { vlans: { 10: { 'forward-delay': 9 } } }], ['eos']],
  ['the timers of MST', [MST, { hello: 1, 'max-age': 10, mst: { 'max-hops': 9 } }, { hello: undefined }], ['eos']],
  ['spanning tree off in one VLAN', [{ vlans: { 20: { stp: false } } }, { vlans: { 20: { stp: true } } }]],
  ['the cost method', [{ 'cost-method': 'long' }], ['eos']],
  ['the ageing time', [{ ageing: 60 }, { ageing: undefined }]],
  ['port cost', [on(2, { cost: 50 }), on(1, { cost: undefined })]],
  ['port priority', [on(1, { priority: 64 }), on(1, { priority: undefined })]],
  [
    'cost and priority in a VLAN',
    [on(2, { vlans: { 10: { cost: 9, priority: 32 } } }), on(2, { vlans: { 10: { cost: undefined } } })],
  ],
  ['cost and priority in an instance', [MST, on(2, { instances: { 1: { cost: 9, priority: 32 } } })]],
  ['an edge port', [on(3, { edge: true }), on(3, { edge: false }), on(3, { edge: true }), on(3, { edge: undefined })]],
  ['an edge trunk', [on(2, { edge: true })]],
  ['BPDU guard and filter', [on(3, { 'bpdu-guard': true }), on(3, { 'bpdu-guard': undefined, 'bpdu-filter': true })]],
  [
    'guards by default',
    [
      on(3, { edge: true }),
      { 'bpdu-guard': true, 'loop-guard': true },
      on(3, { 'bpdu-guard': false }),
      { 'bpdu-filter': true },
      on(1, { 'loop-guard': false }),
    ],
  ],
  [
    'root guard, then loop guard',
    [
      on(1, { 'root-guard': true }),
      on(1, { 'root-guard': false, 'loop-guard': true }),
      on(1, { 'loop-guard': undefined }),
    ],
  ],
  ['UplinkFast', [PVST, { uplinkfast: true }, { uplinkfast: { rate: 200 } }, { uplinkfast: false }], ['nx-os', 'eos']],
  ['BackboneFast', [PVST, { backbonefast: true }, { backbonefast: false }], ['nx-os', 'eos']],
  ['link type', [on(1, { 'link-type': 'shared' }), on(1, { 'link-type': 'point-to-point' })]],
  [
    'trunk VLANs',
    [on(1, { trunk: [1, 20, 30] }), on(2, { trunk: [10] }), on(1, { trunk: true }), on(2, { trunk: [] })],
  ],
  ['the native VLAN', [on(1, { 'native-vlan': 10 })]],
  ['an access VLAN', [on(3, { vlan: 20 })]],
  ['an edge port that becomes a trunk', [on(3, { edge: true }), on(3, { trunk: [10, 20] }), on(3, { trunk: false })]],
  ['a channel', [on('Po1', { trunk: [1, 10], priority: 64, 'root-guard': true })]],
  ["a channel's cost", [on('Po1', { cost: 11 })], ['catos']],
  ['shutdown', [on(2, { shutdown: true }), on(2, { shutdown: false })]],
];

describe.each(NAMES)('%s', (name) => {
  test.for(CASES)('%s', ([, changes, except], context) => {
    const { apply } = configured(name, context);
    const applyAll = () => {
      for (const change of changes) {
        const { before, wanted, got } = apply(change);
        expect(got, JSON.stringify(change)).toEqual(wanted);
        expect(got, JSON.stringify(change)).not.toEqual(before);
      }
    };
    if (except?.includes(name)) expect(applyAll).toThrow(/cannot run|does not have|not modelled|no command/);
    else applyAll();
  });

  test.for([
    [{ mac: '02:00:00:00:00:09' }, 'mac: no command'],
    [{ vlans: { 40: { priority: 0 } } }, 'vlans.40.priority: the switch does not have VLAN 40'],
    [on(4, { cost: 5 }), 'is a member of Po1'],
    [on(1, { 'root-guard': true, 'loop-guard': true }), 'not both'],
    [on('1-48', { shutdown: true }), 'not the name of one interface'],
    [{ mst: { region: 'a\nreload' } }, 'control characters'],
    [{ mst: { region: 'a ; reload' } }, 'quoting'],
  ] as const)('%j is refused', ([change, reason], context) => {
    expect(configured(name, context).write(change)).toEqual({
      unsupported: expect.arrayContaining([expect.stringContaining(reason)]),
    });
  });
});

// All four dialects share one reader, so reading back does not show that each gets its own vendor's spelling.
test.for([
  [
    'ios',
    [
      'spanning-tree vlan 10 priority 4096',
      'interface GigabitEthernet0/3',
      ' spanning-tree portfast',
      ' spanning-tree bpduguard enable',
      ' exit',
    ],
  ],
  [
    'nx-os',
    [
      'spanning-tree vlan 10 priority 4096',
      'interface Ethernet1/3',
      ' spanning-tree port type edge',
      ' spanning-tree bpduguard enable',
      ' exit',
    ],
  ],
  [
    'eos',
    [
      'spanning-tree vlan-id 10 priority 4096',
      'interface Ethernet3',
      ' spanning-tree portfast',
      ' spanning-tree bpduguard enable',
      ' exit',
    ],
  ],
  [
    'catos',
    ['set spantree priority 4096 10', 'set spantree portfast 3/3 enable', 'set spantree bpdu-guard 3/3 enable'],
  ],
] as const)("%s has its vendor's spelling", ([name, commands], context) => {
  const change = { vlans: { 10: { priority: 4096 } }, ...on(3, { edge: true, 'bpdu-guard': true }) };
  expect(configured(name, context).write(change)).toEqual({ commands });
});
