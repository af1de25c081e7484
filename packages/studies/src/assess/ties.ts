import { type BridgeConfig, isPerVlan, type RootStanding } from '@stplab/node';
import { type BridgeNode, type Lab, nodeOf, portOf } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import { type Hop, isCabled, type Vertex, type VlanGraph } from './vlan-graph.ts';

/** Worse than any priority. */
const NO_TREE = 2 ** 16;

/** The bridge's priority in the tree that governs a VLAN. */
export function priorityOf({ protocol, priority, vlans, mst }: BridgeConfig, vlan: number): number {
  if (protocol === 'none') return NO_TREE;
  if (protocol === 'mstp') return mst.instances.find((instance) => instance.vlans.includes(vlan))?.priority ?? priority;
  const own = isPerVlan(protocol) ? vlans.find(({ id }) => id === vlan) : undefined;
  return own?.stp === false ? NO_TREE : (own?.priority ?? priority);
}

/** Finds where two bridges are equal but for their MAC addresses, and the lab had to make one of those up. */
export class TieFinder {
  private readonly byMac: Map<number, BridgeNode>;
  private readonly guessed: Set<string>;

  constructor(
    whole: Lab,
    private readonly lab: Lab,
    private readonly graph: VlanGraph,
  ) {
    this.byMac = new Map(lab.bridges.map((bridge) => [bridge.config.mac, bridge]));
    this.guessed = new Set(whole.bridges.flatMap(({ name, keys }) => (keys.mac === undefined ? name : [])));
  }

  /** Each as a phrase, for the graph as it stands and each bridge's latest root. */
  find(rootOf: (node: string, tree: number) => RootStanding | null | undefined): string[] {
    if (this.guessed.size === 0) return [];
    const ties = new Set<string>();
    const costAt = (node: string, tree: number): number => {
      const root = rootOf(node, tree);
      return root ? root.rootPathCost + (root.internalRootPathCost ?? 0) : NaN;
    };
    const offerOf = (hop: Hop): number => (hop.entry ? costAt(hop.to.node, hop.entry.place.tree) : NaN);
    for (const vertex of this.graph.domains.flatMap(({ vertices }) => vertices)) {
      const rootPort = vertex.exits.find(({ exit }) => exit?.standing?.role === 'root');
      const above = rootPort && designatedHop(rootPort);
      if (!rootPort?.exit || !vertex.power.isOpen) continue;
      const { node, vlan } = vertex;
      const { tree } = rootPort.exit.place;
      const root = this.byMac.get(bridgeIdMac(rootOf(node, tree)?.rootId ?? ''));
      if (root && this.areTied(root.name, node, vlan)) ties.add(`${root.name} is the root`);
      for (const blocked of vertex.exits) {
        const rival = blocked.exit?.standing?.role === 'alternate' && designatedHop(blocked);
        if (!rival) continue;
        if (offerOf(rival) === costAt(node, tree) && this.areTied(rival.to.node, node, vlan)) {
          ties.add(`${blocked.fromEnd.text} blocks, and not ${rival.toEnd.text}`);
        }
        if (!above || !this.areTied(above.to.node, rival.to.node, vlan)) continue;
        if (offerOf(above) + this.costOf(rootPort, tree) === offerOf(rival) + this.costOf(blocked, tree)) {
          ties.add(`${node} goes by ${above.to.node}, and not by ${rival.to.node}`);
        }
      }
    }
    return [...ties];
  }

  private areTied(one: string, other: string, vlan: number): boolean {
    if (one === other || !(this.guessed.has(one) || this.guessed.has(other))) return false;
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

/** The hop that reaches the designated port of a port's link, through a hub if there is one. */
function designatedHop(hop: Hop): Hop | undefined {
  const isHub = ({ ageing }: Vertex): boolean => ageing === null;
  return (isHub(hop.to) ? hop.to.exits : [hop]).find(
    (each) => each.entry?.standing?.role === 'designated' && isCabled(each),
  );
}

/** `when` opens the sentence, and may be empty. */
export function tieGuess(ties: readonly string[], when = ''): string[] {
  if (ties.length === 0) return [];
  const rootFirst = ties.toSorted((one, other) => Number(other.endsWith(' root')) - Number(one.endsWith(' root')));
  const shown = rootFirst.length > 2 ? [...rootFirst.slice(0, 2), `${rootFirst.length - 2} more`] : rootFirst;
  const settled = ties.length > 1 ? 'ties are' : 'a tie is';
  return [`${when}MAC addresses are not known, so ${settled} guessed: ${shown.join('; ')}.`];
}
