import { isPerVlan, type RootStanding, type TreeId } from '@stplab/node/model';
import { type Lab, nodeOf, portOf } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import { roundMs } from '../format.ts';
import type { CountToInfinity } from '../result.ts';
import type { Timeline } from './timeline.ts';

/** What a bridge believed of the root, and from whom it had it. */
interface Belief {
  node: string;
  standing: RootStanding;
  source: Belief | null;
  /** The bridges that it went round, if it or any of its sources had been at the same bridge before. */
  circle: string[] | null;
}

/** A BPDU can be held or delayed while its sender changes its mind, but not this often. */
const BELIEFS_SEARCHED = 20;

/** Traces each root path cost to the neighbour's cost that it was made from, and looks for a trace that meets itself. */
export function findCountToInfinity(timeline: Timeline): CountToInfinity | undefined {
  const { window, lab } = timeline;
  const beliefs = new Beliefs(timeline);
  let first: { tree: TreeId; shared: TreeId; standing: RootStanding; circle: string[]; atMs: number } | undefined;
  const believers = new Set<string>();
  let lastMs = 0;
  for (const event of window.events) {
    if (event.type !== 'root' || (first && sharedTree(lab, event.node, event.tree) !== first.shared)) continue;
    const { circle } = beliefs.add(event.node, event.tree, event);
    if (circle) {
      first ??= {
        tree: event.tree,
        shared: sharedTree(lab, event.node, event.tree),
        standing: event,
        circle,
        atMs: event.atMs,
      };
      believers.add(event.node);
    } else if (believers.delete(event.node)) lastMs = event.atMs;
  }
  if (!first) return undefined;
  const { rootId } = first.standing;
  return {
    tree: first.tree,
    root: lab.bridges.find(({ config }) => config.mac === bridgeIdMac(rootId))?.name ?? rootId,
    bridges: first.circle,
    startMs: roundMs(first.atMs - window.startMs),
    durationMs: roundMs((believers.size > 0 ? window.endMs : lastMs) - first.atMs),
  };
}

class Beliefs {
  private readonly histories = new Map<string, Belief[]>();

  constructor(private readonly timeline: Timeline) {}

  add(node: string, tree: TreeId, standing: RootStanding): Belief {
    const history = this.historyOf(node, tree);
    const source = this.sourceOf(node, tree, standing);
    const belief = { node, standing, source, circle: source && (source.circle ?? circleBackTo(node, source)) };
    if (history.push(belief) > BELIEFS_SEARCHED) history.shift();
    return belief;
  }

  private historyOf(node: string, tree: TreeId): Belief[] {
    const key = `${tree} ${node}`;
    let history = this.histories.get(key);
    if (history) return history;
    this.histories.set(key, (history = []));
    const found = this.timeline.window.statesAtStart.treesOf(node).get(tree)?.root;
    if (found) this.add(node, tree, found);
    return history;
  }

  private sourceOf(node: string, tree: TreeId, standing: RootStanding): Belief | null {
    const bridge = nodeOf(this.timeline.lab, node);
    if (standing.rootPort === null || bridge.kind !== 'bridge') return null;
    const port = portOf(bridge, standing.rootPort);
    const { cost } = port.trees[tree] ?? port;
    for (const neighbour of this.timeline.neighbours(node, port.number)) {
      if (neighbour.node === node) continue;
      const theirs = ownTree(this.timeline.lab, neighbour.node, sharedTree(this.timeline.lab, node, tree));
      const source = this.historyOf(neighbour.node, theirs).findLast((each) => leadsTo(each.standing, cost, standing));
      if (source) return source;
    }
    return null;
  }
}

/** A per-VLAN bridge's VLAN 1 and the other bridges' tree 0 are one tree. */
function sharedTree(lab: Lab, node: string, tree: TreeId): TreeId {
  return tree === ownTree(lab, node, 0) ? 0 : tree;
}

function ownTree(lab: Lab, node: string, shared: TreeId): TreeId {
  const bridge = nodeOf(lab, node);
  return shared === 0 && bridge.kind === 'bridge' && isPerVlan(bridge.config.protocol) ? 1 : shared;
}

function leadsTo(theirs: RootStanding, cost: number, ours: RootStanding): boolean {
  if (theirs.rootId !== ours.rootId) return false;
  if (theirs.rootPathCost + cost === ours.rootPathCost) return true;
  // Inside an MST region only the internal cost grows.
  return (
    theirs.rootPathCost === ours.rootPathCost &&
    (theirs.internalRootPathCost ?? NaN) + cost === ours.internalRootPathCost
  );
}

function circleBackTo(node: string, source: Belief): string[] | null {
  const passed = [];
  for (let belief: Belief | null = source; belief; belief = belief.source) {
    passed.push(belief.node);
    if (belief.node === node) return passed.reverse();
  }
  return null;
}
