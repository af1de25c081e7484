import { type BridgeConfig, isPerVlan, type RootStatus } from '@stplab/node';
import { type BridgeNode, type Lab, nodeOf, portOf } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import { type Hop, isCabled, type Vertex, type VlanGraph } from './vlan-graph.ts';

/** The priority given to a bridge that runs no tree for the VLAN. It is worse than any real priority. */
const NO_TREE = 2 ** 16;

/** Returns the bridge's priority in the tree that controls a VLAN. */
export function priorityOf({ protocol, priority, vlans, mst }: BridgeConfig, vlan: number): number {
  if (protocol === 'none') return NO_TREE;
  if (protocol === 'mstp') return mst.instances.find((instance) => instance.vlans.includes(vlan))?.priority ?? priority;
  const own = isPerVlan(protocol) ? vlans.find(({ id }) => id === vlan) : undefined;
  return own?.stp === false ? NO_TREE : (own?.priority ?? priority);
}

/**
 * Finds the places where only MAC addresses decide between two bridges, and at least one of those addresses was made up
 * because the input did not give it.
 */
export class TieFinder {
  private readonly byMac: Map<number, BridgeNode>;
  private readonly withMadeUpMac: Set<string>;

  constructor(
    whole: Lab,
    private readonly lab: Lab,
    private readonly graph: VlanGraph,
  ) {
    this.byMac = new Map(lab.bridges.map((bridge) => [bridge.config.mac, bridge]));
    this.withMadeUpMac = new Set(whole.bridges.flatMap(({ name, keys }) => (keys.mac === undefined ? name : [])));
  }

  /** Describes each tie in the graph's current state. `rootOf` returns a bridge's latest root information. */
  find(rootOf: (node: string, tree: number) => RootStatus | null | undefined): string[] {
    if (this.withMadeUpMac.size === 0) return [];
    const ties = new Set<string>();
    const costAt = (node: string, tree: number): number => {
      const root = rootOf(node, tree);
      return root ? root.rootPathCost + (root.internalRootPathCost ?? 0) : NaN;
    };
    const advertisedCost = (hop: Hop): number => (hop.entry ? costAt(hop.to.node, hop.entry.treePort.tree) : NaN);
    for (const vertex of this.graph.domains.flatMap(({ vertices }) => vertices)) {
      const rootPort = vertex.exits.find(({ exit }) => exit?.status?.role === 'root');
      const upstream = rootPort && designatedHop(rootPort);
      if (!rootPort?.exit || !vertex.power.isOpen) continue;
      const { node, vlan } = vertex;
      const { tree } = rootPort.exit.treePort;
      const root = this.byMac.get(bridgeIdMac(rootOf(node, tree)?.rootId ?? ''));
      if (root && this.areTied(root.name, node, vlan)) ties.add(`${root.name} is the root`);
      for (const blocked of vertex.exits) {
        const rival = blocked.exit?.status?.role === 'alternate' && designatedHop(blocked);
        if (!rival) continue;
        if (advertisedCost(rival) === costAt(node, tree) && this.areTied(rival.to.node, node, vlan)) {
          ties.add(`${blocked.fromEnd.text} blocks rather than ${rival.toEnd.text}`);
        }
        if (!upstream || !this.areTied(upstream.to.node, rival.to.node, vlan)) continue;
        if (
          advertisedCost(upstream) + this.costOf(rootPort, tree) ===
          advertisedCost(rival) + this.costOf(blocked, tree)
        ) {
          ties.add(`${node}'s root port leads to ${upstream.to.node} rather than ${rival.to.node}`);
        }
      }
    }
    return [...ties];
  }

  private areTied(one: string, other: string, vlan: number): boolean {
    if (one === other || !(this.withMadeUpMac.has(one) || this.withMadeUpMac.has(other))) return false;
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
  const isHub = ({ ageing }: Vertex): boolean => ageing === null;
  return (isHub(hop.to) ? hop.to.exits : [hop]).find(
    (each) => each.entry?.status?.role === 'designated' && isCabled(each),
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
