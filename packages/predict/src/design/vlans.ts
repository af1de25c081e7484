import { isPerVlan } from '@stplab/node/model';
import { append, type BridgeNode, formatNumberList, healthy, type Lab, listed, tagOf, vlansOf } from '@stplab/topology';
import { DisjointSets } from '../disjoint-sets.ts';
import { findLans } from '../lans.ts';
import { type ExpectedTrees, type Jack, jackText } from '../model.ts';
import { predict } from '../predict.ts';
import { forwards, governingTree } from '../vlan-trees.ts';
import { facingPorts } from './neighbours.ts';

export function vlanMismatches(lab: Lab): string[] {
  return facingPorts(lab).flatMap(([a, b]) => {
    if (!a.port.trunk !== !b.port.trunk) {
      const [trunk, access] = a.port.trunk ? [a, b] : [b, a];
      return `trunk mismatch: ${jackText(trunk)} is a trunk, and ${jackText(access)} is an access port`;
    }
    if (a.port.untaggedVlan === b.port.untaggedVlan) return [];
    const ends = [a, b].map((jack) => `${jackText(jack)} has VLAN ${jack.port.untaggedVlan}`);
    return `${a.port.trunk ? 'native' : 'access'} VLAN mismatch: ${listed(ends, 'and')}`;
  });
}

/** A tree that several VLANs share may block the only link that carries one of them. */
export function cutOffVlans(lab: Lab): string[] {
  const prediction = predict(healthy(lab));
  if (prediction.kind !== 'trees' || lab.bridges.every(({ config }) => isPerVlan(config.protocol))) return [];
  const jacksByVlan = new Map<number, Jack[]>();
  for (const jack of [...findLans(healthy(lab)).jacks.values()].flat()) {
    if (jack.lan) for (const vlan of vlansOf(jack.port)) append(jacksByVlan, vlan, jack);
  }
  const vlansByCause = new Map<string, number[]>();
  for (const [vlan, jacks] of [...jacksByVlan].sort(([a], [b]) => a - b)) {
    const jack = severingPort(jacks, vlan, prediction.bridges);
    if (!jack) continue;
    const tree = governingTree(jack.bridge.config, vlan);
    const blocker = jack.bridge.config.protocol === 'mstp' ? `MST instance ${tree}` : 'the spanning tree';
    append(vlansByCause, `${blocker} blocks ${jackText(jack)}`, vlan);
  }
  return [...vlansByCause].map(
    ([cause, vlans]) =>
      `VLAN ${formatNumberList(vlans)} is cut off: ${cause}, and the path that it uses instead does not carry the VLAN`,
  );
}

/** A blocked port that would join two parts of the VLAN which the forwarding ports leave apart. */
function severingPort(jacks: Jack[], vlan: number, trees: ExpectedTrees): Jack | undefined {
  const sets = new DisjointSets<BridgeNode | string>();
  const wireOf = ({ lan, port }: Jack): string => `${lan?.index}:${tagOf(port, vlan)}`;
  const blocked: Jack[] = [];
  const served = new Set<string>();
  for (const jack of jacks) {
    if (forwards(trees, jack.bridge, jack.port.number, vlan)) {
      sets.join(jack.bridge, wireOf(jack));
      served.add(wireOf(jack));
    } else {
      blocked.push(jack);
    }
  }
  return blocked.find((jack) => served.has(wireOf(jack)) && sets.find(jack.bridge) !== sets.find(wireOf(jack)));
}
