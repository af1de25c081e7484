import { parseLab } from '@stplab/topology';
import { expect, test } from 'vitest';
import { chain } from '../../../topology/src/testing/labs.ts';
import { designWarnings } from './warnings.ts';

const pair = (defaults: string, a: string, link = '') =>
  `defaults: { ${defaults} }\nbridges: { a: { ${a} }, b: }\nlinks: [{ endpoints: [a, b], ${link} }]`;
const triangle = (protocol: string, direct: string) => `
  vlans: 10-12
  defaults: { protocol: ${protocol}, ${protocol === 'mstp' ? 'mst: { instances: { 1: { vlans: 10-12 } } }' : ''} }
  bridges: [a, b, c]
  links:
    - { endpoints: [a, b], trunk: true }
    - { endpoints: [a, c], trunk: "${direct}" }
    - { endpoints: [b, c], trunk: true }`;
const simulating = (second: boolean, third: string) => `
  vlans: 10
  defaults: { protocol: mstp, cost-method: long }
  bridges: { a: , b: { mst: { pvst-simulation: ${second} } }, c: { protocol: ${third} } }
  links: [{ endpoints: [a, b], trunk: true }, { endpoints: [b, c], trunk: true }]`;
const ring = (count: number) => chain(count).replace(/]\n$/, `, [s0, s${count - 1}]]`);

test.each([
  [
    pair('protocol: mstp', 'mst: { region: east, revision: 2 }'),
    'differ in name ("east" and "") and revision (2 and 0),',
  ],
  [pair('protocol: mstp', 'mst: { instances: { 1: { vlans: 1-4094 } } }'), 'digest (e13a80f1… and ac36177f…'],
  [
    pair('', 'ports: { 1: { native-vlan: 2 } }', 'trunk: true'),
    'native VLAN mismatch: a:1 has VLAN 2 and b:1 has VLAN 1',
  ],
  [pair('', 'ports: { 1: { trunk: true } }'), 'a:1 is a trunk, and b:1 is an access port'],
  [triangle('mstp', '1,12'), 'VLAN 10,11 is cut off: MST instance 1 blocks c:2'],
  [pair('', 'ports: { 1: { edge: true } }'), 'PortFast on a:1 faces the bridge b'],
  [
    pair('protocol: stp', 'uplinkfast: true, priority: 0'),
    'UplinkFast on a transit bridge: others reach the root through a',
  ],
  [pair('protocol: stp', 'backbonefast: true'), 'BackboneFast is on only some bridges: b'],
  [pair('', 'protocol: stp'), 'mixed cost methods: short on a, and long on b'],
  [simulating(false, 'pvst'), 'pvst-simulation is true on a and false on b'],
  ['bridges: [a, b, c]\nlinks: [[a, b]]', 'no links lead from a to c'],
  [pair('', 'mst: { region: east }'), 'need "protocol: mstp", so they have no effect on a'],
  [pair('', '', 'native-vlan: 5'), '"native-vlan" needs "trunk", so it has no effect on a:1 and b:1'],
  [chain(22), 'too deep for its timers: s21:1 is 21 hops from s0'],
  [ring(22), 'too deep for its timers if s0:1 -- s1:1 is cut'],
  [pair('', 'vlans: { 10: { priority: 0 } }'), 'no effect on a'],
  [pair('protocol: mstp', 'mst: { instances: { 1: { priority: 0 } } }'), 'does not run, on a'],
])('warns once (%#)', (text, warning) => {
  expect(designWarnings(parseLab(text))).toEqual([expect.stringContaining(warning)]);
});

test.each([
  [triangle('mstp', '1,10-12')],
  [triangle('rapid-pvst', '1')],
  [pair('protocol: stp, backbonefast: true', 'uplinkfast: true')],
  [pair('cost-method: long', 'protocol: stp')],
  [simulating(true, 'pvst')],
  [simulating(false, 'rstp')],
  [ring(21)],
])('has nothing to say of a sound design (%#)', (text) => {
  expect(designWarnings(parseLab(text))).toEqual([]);
});
