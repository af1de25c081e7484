import { isPerVlan, type RootStatus, type TreeId } from '@stplab/node/model';
import { type Lab, nodeOf, portOf } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import { roundMs } from '../format.ts';
import type { CountToInfinity } from '../result.ts';
import type { Timeline } from './timeline.ts';

/** The root information that a bridge held at one time, and the neighbour's information that it was derived from. */
interface RootInfo {
  node: string;
  status: RootStatus;
  source: RootInfo | null;
  /** The bridges on the cycle, if this information or any of its sources has passed through the same bridge twice. */
  cycle: string[] | null;
}

/**
 * How many of a bridge's past root values are searched. A BPDU that was held back or delayed can carry an older value
 * than the sender's current one, but never one this many changes old.
 */
const HISTORY_LENGTH = 20;

/**
 * Detects a count to infinity. Each root path cost is traced back to the neighbour's cost that it was derived from. A
 * trace that visits the same bridge twice means that stale information is circulating.
 */
export function findCountToInfinity(timeline: Timeline): CountToInfinity | undefined {
  const { window, lab } = timeline;
  const history = new RootInfoHistory(timeline);
  let first: { tree: TreeId; commonTree: TreeId; status: RootStatus; cycle: string[]; atMs: number } | undefined;
  const bridgesWithStaleInfo = new Set<string>();
  let lastMs = 0;
  for (const event of window.events) {
    if (event.type !== 'root' || (first && commonTreeNumber(lab, event.node, event.tree) !== first.commonTree))
      continue;
    const { cycle } = history.add(event.node, event.tree, event);
    if (cycle) {
      first ??= {
        tree: event.tree,
        commonTree: commonTreeNumber(lab, event.node, event.tree),
        status: event,
        cycle,
        atMs: event.atMs,
      };
      bridgesWithStaleInfo.add(event.node);
    } else if (bridgesWithStaleInfo.delete(event.node)) lastMs = event.atMs;
  }
  if (!first) return undefined;
  const { rootId } = first.status;
  return {
    tree: first.tree,
    root: lab.bridges.find(({ config }) => config.mac === bridgeIdMac(rootId))?.name ?? rootId,
    bridges: first.cycle,
    startMs: roundMs(first.atMs - window.startMs),
    durationMs: roundMs((bridgesWithStaleInfo.size > 0 ? window.endMs : lastMs) - first.atMs),
  };
}

/** The recent root information of every bridge in every tree. */
class RootInfoHistory {
  private readonly histories = new Map<string, RootInfo[]>();

  constructor(private readonly timeline: Timeline) {}

  add(node: string, tree: TreeId, status: RootStatus): RootInfo {
    const history = this.historyOf(node, tree);
    const source = this.sourceOf(node, tree, status);
    const info = { node, status, source, cycle: source && (source.cycle ?? cycleBackTo(node, source)) };
    if (history.push(info) > HISTORY_LENGTH) history.shift();
    return info;
  }

  private historyOf(node: string, tree: TreeId): RootInfo[] {
    const key = `${tree} ${node}`;
    let history = this.histories.get(key);
    if (history) return history;
    this.histories.set(key, (history = []));
    const rootAtStart = this.timeline.window.statesAtStart.treesOf(node).get(tree)?.root;
    if (rootAtStart) this.add(node, tree, rootAtStart);
    return history;
  }

  private sourceOf(node: string, tree: TreeId, status: RootStatus): RootInfo | null {
    const bridge = nodeOf(this.timeline.lab, node);
    if (status.rootPort === null || bridge.kind !== 'bridge') return null;
    const port = portOf(bridge, status.rootPort);
    const { cost } = port.trees[tree] ?? port;
    for (const neighbour of this.timeline.neighbours(node, port.number)) {
      if (neighbour.node === node) continue;
      const theirs = localTreeNumber(
        this.timeline.lab,
        neighbour.node,
        commonTreeNumber(this.timeline.lab, node, tree),
      );
      const source = this.historyOf(neighbour.node, theirs).findLast((each) => isSourceOf(each.status, cost, status));
      if (source) return source;
    }
    return null;
  }
}

/**
 * Returns a tree number that can be compared between bridges. VLAN 1 on a per-VLAN bridge is the same tree as tree 0 on
 * the other bridges.
 */
function commonTreeNumber(lab: Lab, node: string, tree: TreeId): TreeId {
  return tree === localTreeNumber(lab, node, 0) ? 0 : tree;
}

/** The inverse of `commonTreeNumber`: returns the number that this bridge uses for a tree. */
function localTreeNumber(lab: Lab, node: string, commonTree: TreeId): TreeId {
  const bridge = nodeOf(lab, node);
  return commonTree === 0 && bridge.kind === 'bridge' && isPerVlan(bridge.config.protocol) ? 1 : commonTree;
}

/** Whether `ours` is what a bridge computes when it receives `theirs` on a port with this cost. */
function isSourceOf(theirs: RootStatus, cost: number, ours: RootStatus): boolean {
  if (theirs.rootId !== ours.rootId) return false;
  if (theirs.rootPathCost + cost === ours.rootPathCost) return true;
  // Inside an MST region only the internal cost grows.
  return (
    theirs.rootPathCost === ours.rootPathCost &&
    (theirs.internalRootPathCost ?? NaN) + cost === ours.internalRootPathCost
  );
}

function cycleBackTo(node: string, source: RootInfo): string[] | null {
  const bridgesPassed = [];
  for (let info: RootInfo | null = source; info; info = info.source) {
    bridgesPassed.push(info.node);
    if (info.node === node) return bridgesPassed.reverse();
  }
  return null;
}
