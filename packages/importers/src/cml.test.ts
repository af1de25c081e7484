import { expect, test } from 'vitest';
import { importTopology } from './testing/import-files.ts';

const node = (id, label, rest = '') =>
  `{ id: ${id}, label: ${label}, node_definition: nxosv9000, x: 1, ram: null, parameters: {}, ${rest}
      interfaces: [{ id: i0, label: mgmt0, type: physical }, { id: i1, label: Ethernet1/1, slot: 1, type: physical }] }`;

const lab = (conditioning, { nodeKeys = '', moreLinks = '' } = {}) => `lab: { title: c, version: 0.3.0 }
annotations: [{ type: text }]
nodes:
  - ${node('n0', 'a', nodeKeys)}
  - ${node('n1', 'b')}
links:
  - { id: l0, label: x, n1: n0, i1: i1, n2: n1, i2: i1, conditioning: { ${conditioning} } }
${moreLinks}`;

// The keys and their units are those of LinkCondition in CML's API schema.
const MODELLED = 'bandwidth: 2000, latency: 5, jitter: 2, loss: 1.5, duplicate: 10, corrupt_prob: 30, reorder_prob: 20';

test('every conditioning key that a lab can model is read', () => {
  const { text, leftOut } = importTopology(lab(`enabled: true, ${MODELLED}, loss_corr: 0, gap: null`));
  expect(text).toMatch(
    /delay: 5ms\s+jitter: 2ms\s+loss: 1.5%\s+duplicate: 10%\s+reorder: 20%\s+corrupt: 30%\s+rate: 2000kbit/,
  );
  expect(leftOut).toEqual([]);
});

test.each(['delay_corr', 'loss_corr', 'duplicate_corr', 'reorder_corr', 'corrupt_corr', 'limit', 'gap'])(
  '%s is not modelled, and gets a note',
  (key) => {
    expect(importTopology(lab(`enabled: true, ${key}: 25`)).leftOut).toEqual([
      `"${key}" of the link between a and b, which is not modelled`,
    ]);
  },
);

test('conditioning that is disabled has no effect and no note', () => {
  const result = importTopology(lab(`enabled: false, ${MODELLED}, gap: 5`));
  expect([result.lab.links[0].impairments, result.leftOut]).toEqual([{}, []]);
});

test('conditioning with no "enabled" applies, with a note', () => {
  const result = importTopology(lab('latency: 5'));
  expect(result.lab.links[0].impairments).toEqual({ delayMs: 5 });
  expect(result.assumed).toContainEqual(expect.stringContaining('does not say "enabled: true"'));
});

test('an unknown key gets a note that does not quote its value', () => {
  const { leftOut } = importTopology(lab('enabled: true, burst: 9', { nodeKeys: 'login: hunter2,' }));
  expect(leftOut).toEqual([
    'the key "login" at nodes[0], which stplab does not read',
    'the key "burst" at links[0].conditioning, which stplab does not read',
  ]);
});

test("a link on a switch's management port is left out", () => {
  const { links, leftOut } = importTopology(lab('', { moreLinks: '  - { n1: n0, i1: i0, n2: n1, i2: i0 }' }));
  expect(links).toEqual(['a:Et1/1 -- b:Et1/1']);
  expect(leftOut).toEqual([expect.stringContaining('management interface of a')]);
});

test('a configuration for an interface that the node lacks gets a note', () => {
  const nodeKeys = 'configuration: "interface Ethernet2/1\\n switchport mode trunk",';
  const { assumed, leftOut } = importTopology(lab('', { nodeKeys }));
  expect(leftOut).toEqual(['the settings of Et2/1 on a, which has no cable']);
  expect(assumed).toContainEqual(expect.stringMatching(/^a has a cable on Et1\/1/));
});
