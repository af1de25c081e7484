import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { check } from '../../packages/cli/src/api.ts';
import { importLab } from '../../packages/importers/src/index.ts';
import { formatLab, LabError, loadLab } from '../../packages/topology/src/index.ts';
import { scratch, stplab } from '../support/command.ts';

/** Every planted secret has this in it, near its start, so that one which is only cut short is found too. */
const MARK = /zq9x/i;

const SECRET_LINES = [
  'enable secret 5 $1$Zq9x$abcdefghij',
  'enable password zq9xpass',
  'username admin privilege 15 password 0 Zq9xUser',
  'snmp-server community Zq9xComm RO',
  'snmp-server host 192.0.2.9 Zq9xHost',
  'tacacs-server key 7 Zq9xTac',
  'radius-server host 192.0.2.8 key Zq9xRad',
  'vtp password Zq9xVtp',
  'standby 1 authentication md5 key-string Zq9xHsrp',
  'vrrp 1 authentication text Zq9xVrrp',
  'key-string Zq9xKey',
  'set password $2$Zq9x$abcdefghij',
  'set enablepass $2$Zq9x$klmnopqrst',
  'set snmp community read-write Zq9xCat',
  'boot system ftp://admin:Zq9xFtp@192.0.2.7/image.bin',
  'description login: Zq9xDesc',
  'banner motd ^C the password is Zq9xBanner ^C',
  'some-future-command Zq9xNew',
];
const SECRETS = SECRET_LINES.join('\n');

/** These lines look as if they mattered to spanning tree, or as if they were a prompt, and so could be reported. */
const NEAR_MISSES = `spanning-tree Zq9xWord
spanning-tree vlan 1 priority Zq9xValue
spannZq9x
set vlan 10 Zq9x!
Zq9xPrompt#1
interface Gi0/9
 switchport mode private-vlan Zq9xLine
 rep segment 1 Zq9xRep
 channel-group 1 Zq9xGroup`;

const config = (hostname: string) => `${hostname && `hostname ${hostname}`}
${SECRETS}
${NEAR_MISSES}
spanning-tree mode rapid-pvst
interface range Gi0/1-2
 switchport mode trunk
${indented(SECRETS, 1)}
interface Gi0/3
 switchport mode access
 spanning-tree portfast
banner login ^C
spanning-tree Zq9xInBanner
^C
`;

const URLS = [
  'https://admin:Zq9xUrl@192.0.2.7/a.cfg',
  'https://192.0.2.7/a.cfg?token=Zq9x',
  'admin:Zq9x@192.0.2.7:a.cfg',
];

function indented(text: string, spaces: number) {
  return text.replace(/^/gm, ' '.repeat(spaces));
}

/** Returns the ways in which YAML may hold a configuration after a key, right and wrong. `depth` is the key's indent. */
function pastes(depth: number) {
  const texts = [SECRETS, ...SECRET_LINES.slice(-4).map((line) => `${line}\nend`)];
  return [
    ...texts.flatMap((text) => [
      ...['|', '>', '', '"', '| x'].map((header) => `${header}\n${indented(text, depth + 2)}`),
      ...[depth, depth - 2, 0].map((spaces) => `|\n${indented(text, spaces)}`),
      `\n${text.replace(/^/gm, `${' '.repeat(depth)}- `)}`,
    ]),
    ...[...SECRET_LINES, ...URLS].flatMap((line) => [line, JSON.stringify(line), `{ ${line} }`, `"a" ${line}`]),
    ...['*Zq9x', '!Zq9x!a b', '|Zq9x', '"\\UZq9xabcd"', '"a"\n]Zq9x', '"a"\n%YAML Zq9x\n---'],
  ];
}

/** Returns the lines with a secret in what a call returns or throws. Only a `LabError` may be thrown. */
function leaksOf(call: () => unknown) {
  try {
    return linesWithSecrets(inspect(call(), { depth: null, getters: true, maxStringLength: null }));
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    return linesWithSecrets(`${error.stack}\n${error.reason}`);
  }
}

function linesWithSecrets(text: string) {
  return text.split('\n').filter((line) => MARK.test(line));
}

describe('a configuration that is pasted into a lab file', () => {
  test.for([
    ['a bridge', 'bridges:\n  a:\n    config: ', 4],
    ['the defaults', 'bridges: [a]\ndefaults:\n  config: ', 2],
    ['an unknown key', 'bridges:\n  a:\n    startup-config: ', 4],
    ["a bridge's keys", 'bridges:\n  b:\n  a: ', 2],
    ['a number', 'bridges:\n  a:\n    priority: ', 4],
    ['the ports', 'bridges:\n  a:\n    ports: ', 4],
    ['a link', 'bridges: [a]\nlinks:\n  - ', 2],
    ['a set step', 'bridges: [a]\nscenario:\n  - set: a\n    to: ', 4],
    ['a reference to a bridge', 'bridges: [a]\nscenario:\n  - kill: ', 4],
  ] as const)('as %s is never quoted', ([, start, depth], context) => {
    const file = join(scratch(context), 'lab.yaml');
    for (const paste of pastes(depth)) {
      writeFileSync(file, start + paste);
      expect(
        leaksOf(() => [check(file), formatLab(loadLab(file))]),
        start + paste,
      ).toEqual([]);
    }
  });

  test('is refused with its place, and with what to do', (context) => {
    const folder = scratch(context, { 'lab.yaml': `bridges:\n  a:\n    config: |\n${indented(SECRETS, 6)}` });
    expect(() => check(join(folder, 'lab.yaml'))).toThrow(/lab\.yaml:3: bridges\.a\.config: .*save the text/);
  });

  test('does not stop a mistyped path from being named', () => {
    expect(() => check({ bridges: { a: { config: 'configs/a.cgf' } } })).toThrow(
      'configs/a.cgf: there is no such file',
    );
  });
});

test('a configuration or a URL that is given in place of a file is never quoted', (context) => {
  const folder = scratch(context);
  for (const text of [config('a'), ...SECRET_LINES, ...SECRET_LINES.map((line) => `${line}: x\n${line}: y`)]) {
    for (const file of [join(folder, 'a.cfg'), join(folder, 'a.yaml')]) {
      writeFileSync(file, text);
      expect([...leaksOf(() => check(file)), ...leaksOf(() => importLab([file]))], text).toEqual([]);
    }
  }
  for (const path of [config('a'), SECRET_LINES.slice(0, 2).join('\n'), ...URLS.slice(0, 2)]) {
    expect([() => check(path), () => importLab([path]), () => importLab([path, path])].flatMap(leaksOf)).toEqual([]);
  }
});

const CONTAINERLAB = `name: pair
topology:
  links: [{ endpoints: [a:eth1, b:eth1] }]
  nodes:
    b: { kind: ceos }
    a:
`;
const CML = `nodes:
  - id: n0
    label: a
    node_definition: iosvl2
`;
const NETLAB = `module: [vlan, stp]
vlans: { red: { links: [a-b] } }
nodes:
  b:
  a:
`;

test.for([
  ["containerlab's startup-config", `${CONTAINERLAB}      kind: ceos\n      startup-config: `, 6],
  ["containerlab's startup-config for a router", `${CONTAINERLAB}      kind: cisco_iol\n      startup-config: `, 6],
  ["containerlab's exec", `${CONTAINERLAB}      kind: linux\n      exec: `, 6],
  ["containerlab's env", `${CONTAINERLAB}      kind: ceos\n      env: `, 6],
  ["CML's configuration", `${CML}    configuration: `, 4],
  ["netlab's config", `${NETLAB}    config: `, 4],
  ["netlab's links", `${NETLAB}links:\n  - `, 2],
] as const)('import never quotes %s', ([, start, depth], context) => {
  const file = join(scratch(context), 'topology.yml');
  for (const paste of [...pastes(depth), `|\n${indented(config('a'), depth + 2)}`, 'ovs-vsctl --password=Zq9x']) {
    writeFileSync(file, start + paste);
    expect(
      leaksOf(() => importLab([file])),
      start + paste,
    ).toEqual([]);
  }
});

const FOLDER = {
  'a.cfg': config('a'),
  'b.cfg': config(''),
  'cables.txt': 'a:Gi0/1 b:Gi0/1\na:Gi0/2 b:Gi0/2\n',
  'logins.csv': 'a,admin,Zq9xLogin1\nb,admin,Zq9xLogin2\n',
  'a-cdp.txt': `Device ID  Local Intrfce  Holdtme  Capability  Platform  Port ID
b  Gig 0/1  150  S I  WS-C2960  Gig 0/1
snmp-server user7 10 Zq9x1`,
};

const LAB = `bridges: { a: { config: a.cfg }, b: { config: b.cfg } }
hosts: [pc, server]
links: [[a:Gi0/1, b:Gi0/1], [a:Gi0/2, b:Gi0/2], [pc, a:Gi0/3], [server, b:Gi0/3]]
scenario: [{ cut: a:Gi0/1 }]
`;

const STORED = ['--out', 'out', '--junit', 'junit.xml'];

test.for([
  ['check', 'lab.yaml'],
  ['run', 'lab.yaml', '--runtime', 'sim', ...STORED],
  ['compare', 'lab.yaml', '--runtime', 'sim', '--protocols', 'rstp,rapid-pvst', ...STORED],
  ['sweep', 'lab.yaml', '--runtime', 'sim', '--jobs', '1', ...STORED],
  ['chaos', 'lab.yaml', '--runs', '1', '--length', '2', '--jobs', '1', ...STORED],
  ['assess', '.', '--top', '1', '--jobs', '1', ...STORED],
  ['import', '.'],
])('%s prints and stores no secret', async (args, context) => {
  const inputs = { ...FOLDER, 'lab.yaml': LAB };
  const cwd = scratch(context, inputs);
  // With --json, the result goes to standard output and the warnings to standard error, so one run shows both.
  const { status, stdout, stderr } = await stplab(args[0] === 'import' ? args : [...args, '--json'], { cwd });
  expect(status, stderr).toBe(0);
  const written = readdirSync(cwd, { recursive: true, encoding: 'utf8' }).filter(
    (name) => !(name in inputs) && statSync(join(cwd, name)).isFile(),
  );
  if (args.includes('--out')) expect(written).toContain('junit.xml');
  if (['check', 'import'].includes(args[0])) expect(stdout).toContain('the line is left out');
  for (const text of [stdout, stderr, ...written.map((name) => readFileSync(join(cwd, name), 'latin1'))]) {
    expect(linesWithSecrets(text)).toEqual([]);
  }
});
