import { describe, expect, test } from 'vitest';
import { Environment } from '../environment.ts';
import { importTopology } from '../testing/import-files.ts';
import { VariableExpander } from './variables.ts';

/** A topology of the node `a`, with these settings, and a link from its interface to a cEOS switch. */
const topology = (settings, linkInterface = 'eth1', rest = '') => `name: demo
topology:
  nodes:
    a: { ${settings} }
    b: { kind: ceos }
  links:
    - endpoints: ["a:${linkInterface}", "b:eth1"]
${rest}`;

const EOS = 'kind: ceos, startup-config: a.cfg';
const withConfig = (text, options = {}) => ({ ...options, files: { 'a.cfg': text } });
const costOn = (port) => withConfig(`interface ${port}\n spanning-tree cost 77\n`);

describe('interface names', () => {
  // The expected names follow each kind's page in containerlab's manual, and its InterfaceOffset.
  test.each([
    ['cisco_vios, type: switch', 'Gi0', 'GigabitEthernet0/1'],
    ['cisco_vios, type: l2', 'GigabitEthernet 3', 'GigabitEthernet1/0'],
    ['cisco_vios, type: switch', 'eth2', 'GigabitEthernet0/2'],
    ['cisco_vios, type: switch', 'Gi1', 'GigabitEthernet1'],
    ['cisco_iol, type: L2', 'e1/2', 'Ethernet1/2'],
    ['cisco_iol, type: L2', 'eth6', 'Ethernet1/2'],
    ['cisco_cat9kv', 'Gi1/0/2', 'GigabitEthernet1/0/2'],
    ['cisco_n9kv', 'Et1/3', 'Ethernet1/3'],
    ['vr-n9kv', 'eth3', 'Ethernet1/3'],
    ['arista_veos', 'Et1/2', 'Ethernet2'],
    ['arista_veos', 'eth2', 'Ethernet1/2'],
    ['ceos', 'et3_1', 'Ethernet3/1'],
    ['arista_ceos', 'eth2_1_1', 'Ethernet2/1/1'],
  ])('on %s, %s is %s', (kind, linkInterface, port) => {
    const { bridge, leftOut } = importTopology(
      topology(`kind: ${kind}, startup-config: a.cfg`, linkInterface),
      costOn(port),
    );
    expect(bridge('a').ports).toMatchObject([{ cost: 77 }]);
    expect(leftOut).toEqual([]);
  });

  test.each([
    ['cisco_vios', 'Gi0', 'GigabitEthernet0/1'],
    ['cisco_csr1000v', 'Gi2', 'GigabitEthernet2'],
    ['cisco_c8000v', 'eth1', 'GigabitEthernet2'],
    ['cisco_xrd', 'Gi0-0-0-1', 'GigabitEthernet0/0/0/1'],
    ['cisco_xrv9k', 'Te0/0/0/0', 'GigabitEthernet0/0/0/0'],
  ])('the router %s is a gateway on %s, which is %s', (kind, linkInterface, port) => {
    const files = withConfig(`interface ${port}\n ip address 10.0.0.1 255.255.255.0\n`);
    const { lab } = importTopology(topology(`kind: ${kind}, startup-config: a.cfg`, linkInterface), files);
    expect(lab.hosts).toMatchObject([{ name: 'a', gateway: true }]);
  });

  test("cEOS's interface mapping file names the ports", () => {
    const files = { ...costOn('Ethernet27/1').files, 'a.json': '{"EthernetIntf": {"eth1": "Ethernet27/1"}}' };
    const settings = `${EOS}, binds: ["__clabNodeName__.json:/mnt/flash/EosIntfMapping.json:ro"]`;
    expect(importTopology(topology(settings), { files }).port('a', 'Et27/1').cost).toBe(77);
  });

  test('a link on eth0 is for management', () => {
    const { links, leftOut } = importTopology(topology('kind: ceos', 'eth2', '    - endpoints: [a:eth0, b:eth2]'));
    expect(links).toEqual(['a:Ethernet2 -- b:Ethernet1']);
    expect(leftOut).toEqual(['link 2, which is on the management interface of a']);
  });

  test('a cable and a configured port that miss each other both get a note', () => {
    const { assumed, leftOut, guesses } = importTopology(topology(EOS), costOn('Ethernet9'));
    expect(assumed).toContainEqual(
      expect.stringMatching(/^a has a cable on Ethernet1, which its configuration does not/),
    );
    expect(guesses).toContainEqual(expect.stringMatching(/^a:Ethernet1 has a cable but/));
    expect(leftOut).toEqual(['the settings of Et9 on a, which has no cable']);
  });

  test('spare ports get no note, and user ports get one only when they have no stand-in', () => {
    const text = `interface Ethernet1-4\ninterface Ethernet2\n switchport mode trunk\n shutdown
interface Ethernet3\n switchport access vlan 5\ninterface Management0\n ip address 10.0.0.1/24`;
    expect(importTopology(topology(EOS), withConfig(text)).leftOut).toEqual([]);
    expect(importTopology(topology(EOS), withConfig(text, { users: false })).leftOut).toEqual([
      expect.stringMatching(/^the settings of Et3 on a, which has no cable$/),
    ]);
  });
});

describe('environment variables', () => {
  // The expected values follow the table in containerlab's manual, and envsubst's "no replace" mode where that is silent.
  test.each([
    ['$SET ${SET}x', 'one onex'],
    ['$UNSET ${UNSET} ${EMPTY}', '$UNSET $UNSET $EMPTY'],
    ['${SET:-d} ${UNSET:-d} ${EMPTY:-d}', 'one d d'],
    ['${SET:=d} ${UNSET:=d} ${EMPTY:=d} $UNSET', 'one d d $UNSET'],
    ['${SET-d} ${UNSET-d} ${EMPTY-d}', 'one d $EMPTY'],
    ['${SET=d} ${UNSET=http://h:80}', 'one http://h:80'],
    ['${SET:+d} ${EMPTY:+d} ${SET+d} [${UNSET:+d}]', 'd d d []'],
    ['${UNSET:-$SET} ${UNSET:-$OTHER}', 'one $OTHER'],
    ['$$SET $${SET} $$$SET', '$SET ${SET} $one'],
    ['$1 ${1} $_ 5$ $constructor', '$1 ${1} $_ 5$ $constructor'],
  ])('%s becomes %s', (text, expected) => {
    expect(new VariableExpander(new Environment({ SET: 'one', EMPTY: '' })).expand(text, 'f')).toBe(expected);
  });

  test('they are expanded before the YAML is parsed, and in a startup-config file', () => {
    const text = topology(
      'kind: ${KIND:=ceos}, image: ${IMAGE:-ceos}, startup-config: $DIR/__clabNodeName__.cfg',
      'eth${N}',
    );
    const files = { 'configs/a.cfg': 'spanning-tree mst 0 priority ${PRIORITY:-4096}' };
    const { bridge, links, assumed } = importTopology(text, { files, env: { DIR: 'configs', N: '7' } });
    expect([bridge('a').priority, links]).toEqual([4096, ['a:Ethernet7 -- b:Ethernet1']]);
    expect(assumed.filter((note) => note.includes('variable'))).toEqual([
      'the variables DIR and N are taken from the environment',
      'the variables KIND and PRIORITY have no value, so their defaults are used',
    ]);
  });

  test("containerlab expands none in IOL's startup-config file", () => {
    const files = withConfig('spanning-tree vlan 1 priority $P', { env: { P: '4096' } });
    const { bridge, leftOut } = importTopology(topology('kind: cisco_iol, type: l2, startup-config: a.cfg'), files);
    expect(bridge('a').priority).toBe(32768);
    expect(leftOut).toContainEqual(expect.stringMatching(/^a\.cfg:1: .*left out/));
  });

  test.each([
    [topology('kind: ${KIND}'), /nodes\.a\.kind: the environment variable \$KIND has no value/],
    [topology('kind: ceos', 'eth$N'), /endpoints\[0\]: the environment variable \$N has no value/],
    [topology('kind: ceos, startup-config: $DIR/a.cfg'), /no such file; the environment variable \$DIR has no value/],
    ['name: ${NAME\ntopology:', /lab\.yml:1: a "\$\{" has no closing brace/],
  ])('one that is needed and has no value is named: %#', (text, message) => {
    expect(() => importTopology(text)).toThrow(message);
  });

  test("no note or error holds a variable's value, or part of a password", () => {
    const env = { TOKEN: 'hunter2' };
    const config = 'spanning-tree mode $TOKEN\nenable secret $6$pepper$hash\nsnmp-server community ab$cdefg';
    const { text, leftOut } = importTopology(
      topology(`${EOS}, env: { A: $TOKEN }, $TOKEN: 1`),
      withConfig(config, { env }),
    );
    expect(text).not.toMatch(/hunter2|pepper|cdefg/);
    expect(leftOut).toContainEqual(expect.stringContaining('"spanning-tree mode …"'));
    expect(() => importTopology(topology('kind: ceos, startup-config: $TOKEN'), { env })).toThrow(
      /: \$TOKEN: there is no such file$/,
    );
  });
});

describe('templates', () => {
  test("the magic variables name the lab's folder and the node's", () => {
    const files = { 'clab-demo/a/clab-demo.cfg': 'spanning-tree mst 0 priority 8192' };
    const text = topology('kind: ceos, startup-config: __clabNodeDir__/__clabLabName__.cfg');
    expect(importTopology(text, { files }).bridge('a').priority).toBe(8192);
  });

  test('a topology that is a Go template is refused by name', () => {
    const text = 'name: demo\ntopology:\n  nodes:\n{{- range $i := seq 1 3 }}\n    s{{ $i }}:\n{{- end }}';
    expect(() => importTopology(text)).toThrow(/lab\.yml:4: this is a Go template/);
  });

  test("a startup-config gets the node's name, a note for another value, and an error for a loop", () => {
    const config = `spanning-tree mst configuration\n name {{ .ShortName }}\ninterface Management0
{{ if .MgmtIPv4Address }} ip address {{ .MgmtIPv4Address }}/24{{ end }}\nalias x {{ .Env.X }}`;
    const { text, leftOut } = importTopology(topology(EOS), withConfig(config));
    expect(text).toMatch(/region: a\b/);
    expect(leftOut).toEqual([expect.stringMatching(/^a\.cfg: .*Go template.* line 5$/)]);
    expect(() => importTopology(topology(EOS), withConfig('\n{{ range .Endpoints }}'))).toThrow(
      /a\.cfg:2: .*Go template/,
    );
  });
});

describe('node settings', () => {
  test('a kind may name a group, and the defaults a group that names a kind', () => {
    const text = topology(
      '',
      'eth1',
      `  defaults: { group: all }
  kinds: { cisco_iol: { group: l2 } }
  groups: { all: { kind: cisco_iol }, l2: { type: l2 } }`,
    );
    expect(importTopology(text).links).toEqual(['a:Et0/1 -- b:Ethernet1']);
  });

  test('a suppressed startup-config does not apply', () => {
    const text = topology(`${EOS}, suppress-startup-config: true`);
    expect(importTopology(text, withConfig('spanning-tree mst 0 priority 0')).bridge('a').priority).toBe(32768);
  });

  test('a key that is not read gets a note without its value, and a harmless or unused one gets none', () => {
    const settings = 'kind: ceos, image: x, password: hunter2, startup-delay: 30, "enable secret hunter2": 1';
    const { text, leftOut } = importTopology(
      topology(settings, 'eth1', '      mtu: 9000\n  kinds: { srl: { config: x } }'),
    );
    expect(leftOut).toEqual([
      'the key "startup-delay" at topology.nodes.a, which stplab does not read',
      'the key "…" at topology.nodes.a, which stplab does not read',
    ]);
    expect(text).not.toContain('hunter2');
  });

  test.each([
    ['kind: ceos, exec: [Cli -c "spanning-tree mode none"]', /"exec" commands of a,/],
    ['kind: ceos, binds: ["a.cfg:/mnt/flash/startup-config"]', /"binds" mounts into a/],
    ['kind: linux, exec: [tc qdisc add dev eth1 root netem delay 5ms]', /begins with "tc qdisc"/],
    ['kind: linux, exec: [ip link add br0 type bridge priority $P]', /value of a variable .* "ip link"/],
    ['kind: linux, exec: [brctl addbr br0, brctl addif br0 eth1 eth2]', /^eth2 in the bridge of a/],
  ])('%s gets a note', (settings, note) => {
    expect(importTopology(topology(settings)).leftOut).toEqual([expect.stringMatching(note)]);
  });
});
