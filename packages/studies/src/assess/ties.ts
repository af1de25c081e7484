// A tie is a choice of root bridge, root port or designated port that priorities and costs leave to MAC addresses. In
// the graph, a vertex is a bridge or hub in one VLAN, and a hop is one direction of a link between two vertices.
import { type BridgeConfig, isPerVlan, type RootStatus } from '@stplab/node';
import { type BridgeNode, type Lab, nodeOf, portOf } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import { type Hop, isCabled, type VlanVertex, type VlanGraph } from './vlan-graph.ts';

/** The priority given to a bridge that runs no tree for the VLAN. It is worse than any real priority. */
const NO_TREE = 2 ** 16;

/** Returns the bridge's priority in the tree that controls a VLAN. */
export function priorityOf({ protocol, priority, vlans, mst }: BridgeConfig, vlan: number): number {
  if (protocol === 'none') return NO_TREE;
  if (protocol === 'mstp') return mst.instances.find((instance) => instance.vlans.includes(vlan))?.priority ?? priority;
  const vlanConfig = isPerVlan(protocol) ? vlans.find(({ id }) => id === vlan) : undefined;
  return vlanConfig?.stp === false ? NO_TREE : (vlanConfig?.priority ?? priority);
}

/**
 * Finds the places where only MAC addresses decide between two bridges, and stplab made up at least one of those
 * addresses because the input did not give it.
 */
export class TieFinder {
  private readonly bridgesByMac: Map<number, BridgeNode>;
  private readonly bridgesWithMadeUpMac: Set<string>;

  constructor(
    wholeLab: Lab,
    private readonly lab: Lab,
    private readonly graph: VlanGraph,
  ) {
    this.bridgesByMac = new Map(lab.bridges.map((bridge) => [bridge.config.mac, bridge]));
    this.bridgesWithMadeUpMac = new Set(
      wholeLab.bridges.flatMap(({ name, keys }) => (keys.mac === undefined ? name : [])),
    );
  }

  /** Describes each tie in the graph's current state. `rootOf` returns a bridge's latest root information. */
  find(rootOf: (node: string, tree: number) => RootStatus | null | undefined): string[] {
    if (this.bridgesWithMadeUpMac.size === 0) return [];
    const ties = new Set<string>();
    const costAt = (node: string, tree: number): number => {
      const root = rootOf(node, tree);
      return root ? root.rootPathCost + (root.internalRootPathCost ?? 0) : NaN;
    };
    const advertisedCost = (hop: Hop): number =>
      hop.entryPort ? costAt(hop.to.node, hop.entryPort.treePort.tree) : NaN;
    for (const vertex of this.graph.domains.flatMap(({ vertices }) => vertices)) {
      const rootPort = vertex.hopsOut.find(({ exitPort }) => exitPort?.status?.role === 'root');
      const upstream = rootPort && designatedHop(rootPort);
      if (!rootPort?.exitPort || !vertex.power.isOpen) continue;
      const { node, vlan } = vertex;
      const { tree } = rootPort.exitPort.treePort;
      const root = this.bridgesByMac.get(bridgeIdMac(rootOf(node, tree)?.rootId ?? ''));
      if (root && this.areTied(root.name, node, vlan)) ties.add(`${root.name} is the root`);
      for (const blockedHop of vertex.hopsOut) {
        const rival = blockedHop.exitPort?.status?.role === 'alternate' && designatedHop(blockedHop);
        if (!rival) continue;
        if (advertisedCost(rival) === costAt(node, tree) && this.areTied(rival.to.node, node, vlan)) {
          ties.add(`${blockedHop.fromEnd.text} blocks rather than ${rival.toEnd.text}`);
        }
        if (!upstream || !this.areTied(upstream.to.node, rival.to.node, vlan)) continue;
        if (
          advertisedCost(upstream) + this.costOf(rootPort, tree) ===
          advertisedCost(rival) + this.costOf(blockedHop, tree)
        ) {
          ties.add(`${node}'s root port leads to ${upstream.to.node} rather than ${rival.to.node}`);
        }
      }
    }
    return [...ties];
  }

  private areTied(one: string, other: string, vlan: number): boolean {
    if (one === other || !(this.bridgesWithMadeUpMac.has(one) || this.bridgesWithMadeUpMac.has(other))) return false;
    const [first, second] = [nodeOf(this.lab, one), nodeOf(this.lab, other)];
    if (first.kind !== 'bridge' || second.kind !== 'bridge') return false;
    return priorityOf(first.config, vlan) === priorityOf(second.config, vlan);
  }

  private costOf({ fromEnd }: Hop, tree: number): number {
    const bridge = nodeOf(this.lab, fromEnd.node);
    const port = bridge.kind === 'bridge' ? portOf(bridge, fromEnd.port) : null;
    return port ? (port.trees[tree] ?? port).cost : NaN;
  }
}

/** Returns the hop that reaches the designated port of this hop's segment, passing through a hub if there is one. */
function designatedHop(hop: Hop): Hop | undefined {
  const isHub = ({ ageing }: VlanVertex): boolean => ageing === null;
  return (isHub(hop.to) ? hop.to.hopsOut : [hop]).find(
    (each) => each.entryPort?.status?.role === 'designated' && isCabled(each),
  );
}

/** Returns a note that lists the ties, or no note if there are none. `when` starts the sentence, and may be empty. */
export function tieGuess(ties: readonly string[], when = ''): string[] {
  if (ties.length === 0) return [];
  const rootFirst = ties.toSorted((one, other) => Number(other.endsWith(' root')) - Number(one.endsWith(' root')));
  const shown = rootFirst.length > 2 ? [...rootFirst.slice(0, 2), `${rootFirst.length - 2} more`] : rootFirst;
  const subject = ties.length > 1 ? 'ties are' : 'a tie is';
  return [`${when}MAC addresses are not known, so ${subject} guessed: ${shown.join('; ')}.`];
}
