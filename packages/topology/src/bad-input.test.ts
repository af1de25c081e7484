import { Random } from '@stplab/clock';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { designWarnings } from '../../predict/src/index.ts';
import { defineLab, formatLab, LabError, parseLab } from './index.ts';
import { EVERYTHING, refusal } from './testing/labs.ts';

const PAIR = 'bridges: [core, edge]\nhosts: [pc, server]\nlinks: [[core, edge], [pc, edge], [server, core]]\n';
const step = (text: string) => `${PAIR}scenario:\n  - wait: 1s\n  - ${text}`;
const keys = (text: string) => `links: [[a, b]]\nbridges:\n  b:\n  a:\n    ${text}`;
const links = (text: string) => `bridges: [a, b, c]\nlinks:\n  - [a:1, b]\n  - ${text}`;

test.each([
  ['', 1, 'the file is empty'],
  ['- a', 1, 'not a lab file'],
  ['name: x', 1, '"bridges" is missing'],
  ['bridges: []', 1, 'at least one bridge'],
  ['bridges: [a]\nversion: 2', 2, 'version: must be 1, not "2"'],
  ['bridges: [a]\nlink: []', 2, 'unknown key; did you mean "links"?'],
  ['bridges:\n\ta:', 2, 'indent with spaces'],
  ['bridges: [a\nlinks: []', 2, 'Flow sequence'],
  ['bridges: [a]\nbridges: [b]', 2, 'already given on line 1'],
  ['bridges: [a]\n---\nbridges: [b]', 3, 'one YAML document'],
  ['bridges: &a [*a]', 1, 'no anchor "a"'],
  ['bridges: [a]\nhubs:\n  - b\n  - a', 4, '"a" is already among the bridges'],
  ['bridges: ["a:b"]', 1, 'and with no colon'],
  ['bridges: ["a\\e[2J"]', 1, 'not "a\\u{1b}[2J"'],
  ['bridges: [a]\nhosts: [pc]', 2, 'hosts.pc: has no link'],
  ['bridges: [a, b]\ndefaults:\n  mac: 0200.0000.0009', 3, 'already the address of "a"'],
  ['bridges: [a]\ndefaults:\n  hello: 1\n  priority: 5000', 4, 'did you mean 4096?'],
  ['bridges: [a]\nexternals:\n  x: { udp: { listen: 4789, remote: "h:1" } }', 3, 'an address and a port'],
  [keys('priorty: 4096'), 5, 'bridges.a.priorty: unknown key; did you mean "priority"?'],
  [keys('priority:4096'), 4, 'a colon and a space'],
  [keys('protocol: rtsp'), 5, 'did you mean "rstp"?'],
  [keys('max-age: 20\n    max_age: 20'), 6, 'given twice'],
  [keys('forward-delay: 4'), 5, 'lower it to 6, or raise forward-delay to 11'],
  [keys('hello: 10'), 5, 'raise it to 22'],
  [keys('hello: 1500ms'), 5, 'whole seconds from 1 to 10'],
  [keys('mac: 01:00:5e:00:00:01'), 5, 'group address'],
  [keys('uplinkfast:\n      rat: 1'), 6, 'did you mean "rate"?'],
  [keys('vlans: { 10-5000: {} }'), 5, 'VLANs from 1 to 4094'],
  [keys('mst:\n      instances:\n        1: { vlans: 1-10 }\n        2: { vlans: 10 }'), 8, 'already in instance 1'],
  [keys('mst: { instances: { 1-65: {} } }'), 5, 'at most 64 instances'],
  [keys('ports:\n      1: { priority: 100 }'), 6, 'did you mean 96?'],
  [keys('ports: { 1: { cost: 20.000 } }'), 5, 'in plain digits'],
  [keys('ports: { 1: { number: 2 } }'), 5, 'cannot be 2, because a port whose label is 1 always has the number 1'],
  [keys('ports:\n      Gi0/1: {}\n      gig0/1: {}'), 7, 'the same port as "Gi0/1"'],
  [links('[a, b, c]'), 4, 'a list of two endpoints'],
  [links('[a: 2, b]'), 4, 'no space after the colon'],
  [links('[a:01, c]'), 4, 'already has a link'],
  [links('[a:5000, c]'), 4, 'from 1 to 4095'],
  [links('[a, cc]'), 4, 'did you mean "c"?'],
  [links('{ endpoints: [a, c], delay: 5 }'), 4, 'a duration with a unit'],
  [links('{ endpoints: [a, c], loss: 0.5 }'), 4, 'a percentage'],
  [links('{ endpoints: [a, c], speed: 1000 }'), 4, 'with a unit'],
  [links('{ endpoints: [a, c], name: b }'), 4, 'already the name of a node'],
  [
    links('{ endpoints: [a, b], channel: 1 }\n  - { endpoints: [a, c], channel: 1 }'),
    5,
    'the far ends of both links must share a port channel too',
  ],
  ['bridges: [Sw, sW]\nlinks: [[sw, Sw]]', 2, 'could be "Sw" or "sW"'],
  [`${PAIR}probes:\n  - { from: pc, to: core }`, 5, '"core" is a bridge, not a host'],
  ['bridges: [a]\nexpect: { max-outage: 1s }', 2, 'needs a probe'],
  ['```yaml\nbridges: [a]\n```', 1, 'Markdown'],
  ['// my lab\n{"bridges": ["a"]}', 1, 'a comment starts with #'],
  ['switches: [a]', 1, 'did you mean "bridges"?'],
  ['topology: { nodes: {} }', 1, '"stplab import"'],
  ['bridges: [a]\nprotocol: stp', 2, 'put it under "defaults"'],
  ['bridges: a, b', 1, 'a list of names, such as [a, b]'],
  ['bridges:\n  - name: a', 2, 'drop the dashes'],
  [keys('root-guard: true'), 5, 'a key of a port'],
  [keys('ports: { 1: { portfast: true } }'), 5, '"edge: true"'],
  [keys('vlans: [10, 20]'), 5, 'such as { 10: { priority: 4096 } }'],
  [links('[a, c, { delay: 1ms }]'), 4, 'a link with keys is a map'],
  [links('[a, c]\n    delay: 1ms'), 5, 'keys cannot follow [a, b]'],
  [links('[a Gi0/1, c]'), 4, 'did you mean "a:Gi0/1"?'],
  [links('{ endpoints: [a, c], cost: 4 }'), 4, 'a key of a port'],
  [links('{ endpoints: [a, c], trunk: 10,20 }'), 4, 'a comma ends a value'],
  [links('{ endpoints: [a, c], rate: 10MB/s }'), 4, 'bits a second'],
  [step('cut: core-edge'), 6, 'did you mean [core, edge]?'],
  [step('cut: pc\n    max-outage: 1s'), 7, 'put it under "expect"'],
  [step('set: { core: { priority: 0 } }'), 6, 'must name one bridge'],
  [step('cutt: pc'), 6, 'did you mean "cut"?'],
  [step('cut:'), 6, 'has no value'],
  [step('cut: core'), 6, 'there are 2 links at "core"; name one, such as core:1 or core:2'],
  [step('cut: [pc, core]'), 6, 'no link between'],
  [step('cut: core:9'), 6, 'its ports are 1 and 2'],
  [step('cut: pc\n    kill: core'), 7, 'use "together"'],
  [step('cut: pc\n    loss: 1%'), 7, 'goes with impair, not with cut'],
  [step('blackhole: pc\n    from: core'), 7, 'not an end of'],
  [step('impair: pc'), 6, 'needs delay'],
  [step('kill: pc'), 6, 'is a host, not a bridge'],
  [step('expect: { root: core }'), 6, 'belongs to the step above'],
  [step('wait: 1s\n    expect: { tree: 10 }'), 7, 'the trees are 0'],
  [step('wait: 1s\n    expect: { ports: { core:1: root forwading } }'), 7, 'did you mean "root forwarding"?'],
  [step('wait: 1s\n    expect: { probe: { from: server } }'), 7, 'no probe runs from server'],
  [step('set: core\n    to:\n      priority: 1'), 8, 'scenario[1].to.priority: must be a multiple of 4096'],
  [step('set: core\n    to: { ports: { 1: { number: 4 } } }'), 7, 'cannot change while the lab runs'],
  [step('{ set: core, to: { max-age: 28 } }\n  - { set: core, to: { forward-delay: 14 } }'), 7, 'max-age 28 is over'],
])('%j is refused at line %i: %s', (text, line, cause) => {
  const message = refusal(() => parseLab(text, { file: 'lab.yaml' }));
  expect(message).toMatch(new RegExp(`^lab.yaml:${line}: `));
  expect(message).toContain(cause);
});

describe('limits', () => {
  const laughs = Array.from({ length: 12 }, (_, at) => `k${at + 1}: &k${at + 1} [${`*k${at}, `.repeat(9)}]`);
  const names = Array.from({ length: 3000 }, (_, index) => `n${index}`);

  test.each([
    ['size', `# ${'x'.repeat(4 * 2 ** 20)}`, '4,194,304 characters'],
    ['flow nesting', `bridges: ${'['.repeat(1e6)}`, '32 levels'],
    ['block nesting', `bridges:\n${'- '.repeat(4e5)}`, '32 levels'],
    ['values, before the syntax error at their end', `bridges: [${'a,'.repeat(2e6)}`, '500,000 values'],
    ['aliases', `k0: &k0 x\n${laughs.join('\n')}`, '500,000 values'],
    ['aliased text', `a: &a ${'x'.repeat(1e6)}\nb: [${'*a, '.repeat(100)}]`, 'characters'],
    ['ranges', `vlans: "${'1-4094,'.repeat(7000)}1"`, '25,000,000 listed VLANs'],
    [
      'settings by VLAN',
      `bridges: { ${names.map((name) => `${name}: { vlans: { 1-4094: } }`)} }`,
      '5,000,000 settings',
    ],
    [
      'hosts',
      `bridges: [a]\nhosts: { ${Array.from({ length: 30_001 }, (_, index) => `h${index}: `)} }`,
      '30,000 hosts',
    ],
    ['nodes', `bridges: [${names}]\nhubs: [${names.map((name) => `h${name}`)}]`, '5,000 nodes'],
    ['VLANs on every bridge', `defaults: { vlans: { 1-4094: } }\nbridges: [${names}]`, '5,000,000'],
  ])('of %s', (_what, text, limit) => {
    expect(refusal(() => parseLab(text))).toMatch(new RegExp(`over the limit of .*${limit}`));
  });

  test('of nesting, in an object that holds itself', () => {
    const document: any = { bridges: {} };
    document.bridges.a = document;
    expect(refusal(() => defineLab(document))).toContain('32 levels');
  });
});

test('reading time grows linearly', () => {
  const cpuUs = (count: number) => {
    const names = Array.from({ length: count }, (_, index) => `b${index}`);
    const links = names.map((name) => `  - [core:Gi0/${name.slice(1)}, ${name}]`);
    const steps = names.map((name) => `  - cut: core:Gi0/${name.slice(1)} -- ${name}:1`);
    const text = [`bridges: [core, ${names}]`, 'links:', ...links, 'scenario:', ...steps].join('\n');
    const before = process.cpuUsage();
    expect(parseLab(text).scenario).toHaveLength(count);
    return process.cpuUsage(before).user;
  };
  cpuUs(300);
  // Quadratic growth would give 100.
  expect(cpuUs(3000) / cpuUs(300)).toBeLessThan(40);
}, 120_000);

/** Returns whether the text is a lab. Anything but a LabError fails the test. */
function survives(text: string) {
  let lab;
  try {
    lab = parseLab(text);
  } catch (error) {
    if (error instanceof LabError && error.place.line !== undefined) return false;
    throw new Error(text, { cause: error });
  }
  designWarnings(lab);
  expect(parseLab(formatLab(lab)), text).toEqual({ ...lab, warnings: expect.anything() });
  return true;
}

test('no text crashes the loader', () => {
  const piece = fc.oneof(
    fc.constantFrom(
      ...'bridges: ,- ,[,],{,},\n,  ,&a ,*a,? ,<<: ,!!set ,!!omap ,!!binary ,",|,%YAML 1.1,---'.split(','),
    ),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => void survives(pieces.join(''))),
    { seed: 1, numRuns: 2000 },
  );
});

test('a damaged lab is refused with its line, or else loads and is written back equal', () => {
  const random = new Random(1);
  const tokens = EVERYTHING.split(/([\s,[\]{}]+|: )/);
  const words = [...tokens, '__proto__', 'constructor', '0', '-1', '1e999', 'null', '[]', '{}', '""', '1-4094'];
  let loaded = 0;
  for (let run = 0; run < 200; run++) {
    if (survives(tokens.with(2 * random.below(tokens.length / 2), random.pick(words)).join(''))) loaded++;
  }
  expect(loaded).toBeGreaterThan(10);
});
