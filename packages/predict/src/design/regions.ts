import type { MstConfig } from '@stplab/node/model';
import { ascending, type BridgeNode, formatNumberList, type Lab, listed, quote } from '@stplab/topology';
import { mstDigest } from '@stplab/wire';
import { regionKey, treeOfVlan } from '../vlan-trees.ts';
import { facingPorts } from './neighbours.ts';

/** Returns one warning for each pair of different MST configurations that meet on a link. */
export function regionMismatches(lab: Lab): string[] {
  const seen = new Set<string>();
  return facingPorts(lab).flatMap(([{ bridge: a }, { bridge: b }]) => {
    if (a.config.protocol !== 'mstp' || b.config.protocol !== 'mstp') return [];
    const keys = [regionKey(a.config.mst), regionKey(b.config.mst)].sort();
    if (keys[0] === keys[1] || seen.has(keys.join())) return [];
    seen.add(keys.join());
    return `MST region mismatch: ${a.name} and ${b.name} differ in ${listed(differences(a, b), 'and')}, so their instances follow the CIST between them`;
  });
}

function differences(a: BridgeNode, b: BridgeNode): string[] {
  const [first, second] = [a.config.mst, b.config.mst];
  const mapped = ({ instances }: MstConfig): number[] => instances.flatMap(({ vlans }) => vlans);
  const vlansThatDiffer = ascending([...mapped(first), ...mapped(second)]).filter(
    (vlan) => treeOfVlan(a.config, vlan) !== treeOfVlan(b.config, vlan),
  );
  const digests = (): string => [first, second].map(({ instances }) => mstDigest(instances).slice(0, 8)).join('… and ');
  return [
    first.region !== second.region && `name (${quote(first.region)} and ${quote(second.region)})`,
    first.revision !== second.revision && `revision (${first.revision} and ${second.revision})`,
    vlansThatDiffer.length > 0 && `digest (${digests()}…: the instance of VLAN ${formatNumberList(vlansThatDiffer)})`,
  ].filter((difference) => difference !== false);
}
