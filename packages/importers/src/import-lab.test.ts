import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LabError, parseLab } from '@stplab/topology';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { importLab } from './import-lab.ts';

const root = mkdtempSync(join(tmpdir(), 'stplab-test-'));
afterAll(() => rmSync(root, { recursive: true }));

/** Imports a folder of these files, or the one that is named. */
function imported(files, only = '') {
  const folder = mkdtempSync(join(root, 'net-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const result = importLab([join(folder, only)]);
  const lab = parseLab(result.text);
  const bridge = (name) => lab.bridges.find((one) => one.name === name).config;
  return { ...result, lab, bridge, links: lab.links.map(({ text }) => text) };
}

const config = (name, rest = '') => `hostname ${name}\ninterface range Gi0/1-2\n switchport mode trunk\n${rest}`;
const SWITCHES = { 'one.cfg': config('Zürich', 'spanning-tree vlan 1 priority 0'), '2.cfg': config('2') };
const CABLES = ['Zürich:Gi0/1 -- 2:Gi0/2', 'Zürich:Gi0/3 -- pc'];

const CDP = `Zürich#show cdp neighbors
Capability Codes: R - Router, T - Trans Bridge, B - Source Route Bridge

Device ID        Local Intrfce     Holdtme    Capability  Platform  Port ID
2.example.com    Gig 0/1           150              S I   WS-C2960- Gig 0/2
pc               Gig 0/3           120               H    Linux     eth0
`;

const CDP_DETAIL = `-------------------------
Device ID: 2.example.com
Platform: cisco WS-C2960,  Capabilities: Switch IGMP
Interface: GigabitEthernet0/1,  Port ID (outgoing port): GigabitEthernet0/2
-------------------------
Device ID: pc
Platform: Linux,  Capabilities: Host
Interface: GigabitEthernet0/3,  Port ID (outgoing port): eth0
`;

describe('a folder of configurations', () => {
  test.each([
    ['a list', 'links.txt', 'Zürich:GigabitEthernet0/1 2:gig0/2\n# the desk\none:Gi0/3 -- pc\n'],
    [
      'a spreadsheet',
      'links.csv',
      Buffer.from('A;Port;B;Port\r\n"Zürich";"Gig 0/1";"2";"Gig 0/2"\r\n;;;\r\nZürich;Gi0/3;pc;\r\n', 'latin1'),
    ],
    [
      'columns in UTF-16',
      'links.txt',
      Buffer.from('\ufeffZÜRICH\tGi0/1\t2\tGi0/2\nzürich\tGi0/3\tpc\teth0', 'utf16le'),
    ],
    ['ports before switches', 'links.csv', 'Port A,Switch A,Port B,Switch B\nGi0/1,Zürich,Gi0/2,2\nGi0/3,Zürich,,pc'],
    [
      'a table with more columns, in any order',
      'links.csv',
      'Cable,Notes,SwitchA,SwitchB,PortB,PortA\nC1,"red, 2 m",Zürich,2,Gi0/2,Gi0/1\nC2,,Zürich,pc,,Gi0/3',
    ],
    [
      'columns that tabs align',
      'links.txt',
      'Switch\tPort\tSwitch\tPort\nZürich\t\tGi0/1\t2\t\tGi0/2\nZürich\tGi0/3\tpc',
    ],
    ['a list with accents apart', 'links.txt', 'Zürich:Gi0/1 2:Gi0/2\nZürich:Gi0/3 pc'.normalize('NFD')],
    ['CDP output', 'neighbours.txt', CDP],
    ['detailed CDP output', 'one-cdp.txt', CDP_DETAIL],
  ])('is cabled by %s', (_, name, content) => {
    const { links, bridge } = imported({ ...SWITCHES, [name]: content });
    expect(links).toEqual(CABLES);
    expect(bridge('Zürich')).toMatchObject({ protocol: 'pvst', priority: 0 });
  });

  test('a host with no port may come before a switch whose name looks like a port', () => {
    const { links } = imported({ 'sw1.cfg': config('sw1'), 'links.txt': 'pc1 sw1 Gi0/3\nsw1 Gi0/4 pc2' });
    expect(links).toEqual(['pc1 -- sw1:Gi0/3', 'sw1:Gi0/4 -- pc2']);
  });

  test('a Nexus bundles with a Catalyst, at the speed of its ports', () => {
    const { bridge } = imported({
      'a.cfg': 'hostname cat\ninterface range Te1/1-2\n channel-group 1 mode active',
      'b.cfg': 'switchname nexus\ninterface Ethernet1/1-2\n channel-group 1 force mode active',
      'links.txt': 'cat:Te1/1 nexus:Eth1/1\ncat:Te1/2 nexus:Eth1/2\ncat:FiftyGigE2/1 nexus:Eth1/3',
    });
    // Above 10 Gbit/s, a short cost is 1.
    for (const name of ['cat', 'nexus']) expect(bridge(name).ports.map(({ cost }) => cost)).toEqual([1, 1]);
  });

  test('a switch that only CDP tells of is assumed', () => {
    const { bridge, assumed } = imported({ 'one.cfg': SWITCHES['one.cfg'], 'cdp.txt': CDP });
    expect(bridge('2').ports[0].trunk).toEqual([1]);
    expect(assumed).toContainEqual(expect.stringMatching(/^2 has no configuration/));
  });

  test('no password reaches the lab or its notes, from a configuration or from a list of logins', () => {
    const secrets = ['enable secret 5 hunter2', 'vtp password hunter2', 'snmp-server community hunter2 RO'];
    const { text, links } = imported({
      ...SWITCHES,
      '2.cfg': config('2', [...secrets, 'set vlan 5 password hunter2', 'line vty 0 4', ' password hunter2'].join('\n')),
      'logins.csv': 'one,cisco123,hunter2\n2,10.0.0.2,hunter2\none,22,admin1,hunter2\n',
      'neighbours.txt': CDP,
    });
    expect(links).toEqual(CABLES);
    expect(text).not.toMatch(/hunter2|cisco123/);
  });

  test('a misspelt switch in the list does not pass as a host', () => {
    const { assumed } = imported({ ...SWITCHES, 'links.txt': 'Zürich:Gi0/1 2:Gi0/1\nZurich:Gi0/2 2:Gi0/2' });
    expect(assumed).toContainEqual(expect.stringMatching(/^Zurich.*host/));
  });

  test.each([
    [{}, /found no cabling/],
    [{ 'links.txt': 'one:Gi0/1 2:Gi0/1\none:Gi0/2 2:Gi0/2\nwhat?' }, /links\.txt:3: this is not a cable/],
    [{ 'links.csv': 'one,Gi0/1,,Gi0/1\none,Gi0/2,2,Gi0/2' }, /links\.csv:1: this is not a cable/],
    [{ 'links.csv': 'Switch,Port,Switch,Port\none,Gi0/1,2,Gi0/1\none,Gi0/2,,eth0' }, /links\.csv:3: this is not a/],
    [{ 'links.csv': 'Gi0/1,one,Gi0/1,2' }, /links\.csv:1: this is not a cable/],
    [{ '2.cfg': '\r\n', 'links.txt': 'one:Gi0/1 2:Gi0/1' }, /2\.cfg: the file is empty/],
    [{ 'cdp.txt': CDP_DETAIL }, /cdp\.txt: cannot tell which switch listed these neighbours/],
    [{ 'old.cfg': config('2'), 'cdp.txt': CDP }, /both configurations of 2/],
  ])('what is missing or ambiguous is named: %#', (files, message) => {
    expect(() => imported({ ...SWITCHES, ...files })).toThrow(message);
  });
});

const CLAB = `name: demo
topology:
  kinds:
    cisco_iol: { type: L2 }
  nodes:
    iol: { kind: cisco_iol, startup-config: iol.cfg }
    eos:
      kind: ceos
      startup-config: |
        spanning-tree mode rapid-pvst
        spanning-tree vlan-id 1 priority 8192
    linux:
      kind: linux
      exec:
        - ip link add br0 type bridge stp_state 1 priority 4096
        - ip link set eth1 master br0
        - ip link set eth2 master br0
        - bridge link set dev eth2 cost 7
    pc: { kind: linux }
  links:
    - endpoints: ['iol:eth1', 'eos:eth1']
    - endpoints: ['iol:Ethernet0/2', 'linux:eth1']
    - endpoints: ['eos:eth2', 'linux:eth2']
    - endpoints: ['pc:eth1', 'eos:eth3']
    - endpoints: ['pc:eth2', 'host:veth0']
`;

test('a topology that is run and a lab that is imported each point to the other command', () => {
  expect(() => parseLab(CLAB)).toThrow(/"stplab import" makes a lab of it/);
  expect(() => imported({ 'lab.yaml': 'bridges: [a]' }, 'lab.yaml')).toThrow(/this is already a lab file/);
});

test('a topology in another code page gets a note, and an empty one is named', () => {
  const garbled = Buffer.from(CLAB.replace('demo', '\xd1\xe5\xf2\xfc'), 'latin1');
  expect(imported({ ...IOL, 't.yml': garbled }, 't.yml').assumed).toContainEqual(
    expect.stringMatching(/t\.yml:1: .*garbled/),
  );
  expect(() => imported({ 't.yml': '' }, 't.yml')).toThrow(/the file is empty/);
});

const IOL = { 'iol.cfg': 'spanning-tree mode rapid-pvst\ninterface Ethernet0/1\n spanning-tree cost 33\n' };

test('containerlab: startup configurations, interface names and Linux bridges', () => {
  const { bridge, links, leftOut } = imported({ ...IOL, 'demo.clab.yml': CLAB }, 'demo.clab.yml');
  expect(links).toEqual([
    'iol:Et0/1 -- eos:Ethernet1',
    'iol:Et0/2 -- linux:eth1',
    'eos:Ethernet2 -- linux:eth2',
    'pc -- eos:Ethernet3',
  ]);
  expect(bridge('iol').ports[0].cost).toBe(33);
  expect(bridge('eos').vlans[0].priority).toBe(8192);
  expect(bridge('linux')).toMatchObject({ protocol: 'stp', priority: 4096, ports: [{}, { cost: 7 }] });
  expect(leftOut).toEqual(['link 5, which leads out of the lab']);
});

const CML = `lab: { title: pair }
nodes:
  - id: n0
    label: '007'
    node_definition: iosvl2
    configuration: [{ name: ios_config.txt, content: "spanning-tree vlan 1 priority 4096" }]
    interfaces: [{ id: i0, label: GigabitEthernet0/0, type: physical }, { id: i1, label: GigabitEthernet0/1, type: physical }]
  - { id: n1, label: pc, node_definition: alpine, interfaces: [{ id: i0, label: eth0, type: physical }] }
links:
  - { n1: n0, i1: i1, n2: n1, i2: i0, conditioning: { enabled: yes, latency: "5" } }
`;

test("CML: a port has its switch's number, and a link its conditioning", () => {
  const { bridge, lab } = imported({ 'lab.yaml': CML });
  expect(bridge('007')).toMatchObject({ priority: 4096, ports: [{ label: 'Gi0/1', number: 2 }] });
  expect(lab.links[0].impairments).toEqual({ delayMs: 5 });
});

const NETLAB = `module: [vlan, stp, lag]
stp.protocol: rstp
groups:
  core: { members: [s1], stp.priority: 4096 }
nodes: { s1: , s2: , h1: { device: linux } }
vlans:
  red: { id: 10, links: [s2-h1] }
links:
  - lag.members: [s1-s2, s1-s2]
    vlan.trunk: [red]
`;

test('netlab: groups, VLAN links and a LAG', () => {
  const { bridge } = imported({ 'topology.yml': NETLAB });
  expect(bridge('s1')).toMatchObject({
    protocol: 'rstp',
    priority: 4096,
    ports: [{ label: 'Po1', trunk: [10], cost: 10000 }],
  });
  expect(bridge('s2').ports).toContainEqual(expect.objectContaining({ label: 'Ethernet1', untaggedVlan: 10 }));
});

test('a damaged file gives a lab that loads, or a message', () => {
  const samples = [
    ['a.yml', CLAB, IOL],
    ['a.yml', CML, {}],
    ['a.yml', NETLAB, {}],
    ['cdp.txt', CDP, SWITCHES],
    ['links.txt', CABLES.join('\n'), SWITCHES],
  ];
  const junk = fc.oneof(
    fc.constantFrom(
      '',
      '[]',
      '{}',
      'null',
      '-1',
      '0',
      '1.5',
      '99999',
      '__proto__',
      's1',
      'eth1',
      'a:b',
      '"a\\nb"',
      '*x',
    ),
    fc.string({ unit: 'grapheme', maxLength: 4 }),
  );
  const survives = ([name, text, others], edits) => {
    const parts = text.split(/([\w./-]+)/);
    for (const [at, word] of edits) parts[(2 * at + 1) % (parts.length - 1)] = word;
    const folder = mkdtempSync(join(root, 'net-'));
    for (const [file, content] of Object.entries({ ...others, [name]: parts.join('') }))
      writeFileSync(join(folder, file), content);
    let lab;
    try {
      lab = importLab([name === 'a.yml' ? join(folder, name) : folder]).text;
    } catch (error) {
      if (error instanceof LabError) return;
      throw error;
    }
    expect(parseLab(lab).bridges.length).toBeGreaterThan(0);
  };
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(1000)), junk), { minLength: 1, maxLength: 3 });
  fc.assert(fc.property(fc.constantFrom(...samples), edits, survives), {
    seed: 1,
    numRuns: 200,
  });
});

test('the time to import grows linearly up to ten times a campus of 20 switches', () => {
  const importMs = (count) => {
    const folder = mkdtempSync(join(root, 'net-'));
    const desks = 'interface range Gi1/0/1-48\n switchport access vlan 10\n spanning-tree portfast';
    const cables = Array.from({ length: count }, (_, index) => {
      writeFileSync(join(folder, `s${index}.cfg`), config(`s${index}`, desks));
      return `s${index}:Gi0/1 s${(index + 1) % count}:Gi0/2`;
    });
    writeFileSync(join(folder, 'links.txt'), cables.join('\n'));
    const once = () => {
      const start = process.cpuUsage();
      importLab([folder]);
      const { user, system } = process.cpuUsage(start);
      return (user + system) / 1000;
    };
    return Math.min(once(), once());
  };
  // Linear growth gives 10, and quadratic growth 100.
  expect(importMs(200) / importMs(20)).toBeLessThan(30);
});
