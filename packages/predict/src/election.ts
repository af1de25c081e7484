// Computes spanning trees with a graph algorithm. A `TreeBridge` or `TreePort` is one bridge's or one port's part in
// one tree. A segment is a set of ports that receive each other's BPDUs, and it is `classic` if they are 802.1D Config
// BPDUs.
import { isClassic, type PortRole, type TreeId } from '@stplab/node/model';
import type { BridgeNode } from '@stplab/topology';
import { bridgeId, type BridgeId } from '@stplab/wire';
import TinyQueue from 'tinyqueue';
import type { RootPath, RunningPort, Segment, TreeBridge, TreePort } from './model.ts';

class InitialTreeBridge implements TreeBridge {
  readonly treePorts: TreePort[] = [];
  hasFixedRootPath = false;
  rootPath: RootPath;

  constructor(
    readonly bridge: BridgeNode,
    readonly tree: TreeId,
    readonly id: BridgeId,
    readonly region: string | null,
  ) {
    this.rootPath = {
      root: this,
      cost: 0,
      regionalRoot: this,
      internalCost: 0,
      designatedBridge: id,
      designatedPort: 0,
      rootPort: null,
      messageAgeS: 0,
      hopsInRegion: 0,
    };
  }
}

/**
 * Returns a bridge that starts out as the root of its tree. The tree's number becomes the system ID extension in the
 * bridge ID.
 */
export function newTreeBridge(
  bridge: BridgeNode,
  tree: TreeId,
  priority: number,
  region: string | null = null,
): TreeBridge {
  return new InitialTreeBridge(bridge, tree, bridgeId(priority + tree, bridge.config.mac), region);
}

export function addTreePort(treeBridge: TreeBridge, runningPort: RunningPort): TreePort {
  const { cost, priority } = runningPort.port.trees[treeBridge.tree] ?? runningPort.port;
  const treePort = { treeBridge, runningPort, id: (priority << 8) | runningPort.port.number, cost, segment: null };
  treeBridge.treePorts.push(treePort);
  return treePort;
}

export function newSegment(): Segment {
  return { treePorts: [], classic: false, designated: null };
}

export function addToSegment(treePort: TreePort, segment: Segment): void {
  treePort.segment = segment;
  segment.treePorts.push(treePort);
  segment.classic ||= isClassic(treePort.runningPort.bridge.config.protocol);
}

export function inOneRegion(a: TreeBridge, b: TreeBridge): boolean {
  return a.region !== null && a.region === b.region;
}

/**
 * Elects the roots, root ports and designated ports, by running Dijkstra's algorithm from every bridge at once. A root
 * path only gets worse along a link. So the first port to reach a segment is its designated port, and a bridge has been
 * offered every better path by the time that it leaves the queue.
 */
export function elect(treeBridges: TreeBridge[]): void {
  const queue = new TinyQueue(
    treeBridges.map((treeBridge) => ({ treeBridge, rootPath: treeBridge.rootPath })),
    (a, b) => compareDistances(a.rootPath, b.rootPath) || compareIds(a.treeBridge.id, b.treeBridge.id),
  );
  for (let next = queue.pop(); next; next = queue.pop()) {
    if (next.rootPath !== next.treeBridge.rootPath) continue;
    for (const sender of next.treeBridge.treePorts.toSorted((a, b) => a.id - b.id)) {
      const { segment } = sender;
      if (!segment || !becomesDesignated(sender, segment)) continue;
      segment.designated = sender;
      for (const receiver of segment.treePorts) {
        const { treeBridge } = receiver;
        if (treeBridge === next.treeBridge || treeBridge.hasFixedRootPath) continue;
        const rootPath = pathThrough(sender, receiver, segment);
        if (compareRootPaths(rootPath, treeBridge.rootPath) >= 0) continue;
        treeBridge.rootPath = rootPath;
        queue.push({ treeBridge, rootPath });
      }
    }
  }
}

/**
 * Whether a port becomes the designated port of its segment. Normally the first port to arrive does. But a Config BPDU
 * names its sender and not the regional root, so among bridges with equal root path costs a later one can still win.
 */
function becomesDesignated({ treeBridge }: TreePort, segment: Segment): boolean {
  const current = segment.designated?.treeBridge;
  if (!current) return true;
  const { root, cost, rootPort } = treeBridge.rootPath;
  const equallyNear = root.id === current.rootPath.root.id && cost === current.rootPath.cost;
  return segment.classic && equallyNear && rootPort?.segment !== segment && treeBridge.id < current.id;
}

/** Returns the root path that `receiver` would have through `sender`. */
function pathThrough(sender: TreePort, receiver: TreePort, segment: Segment): RootPath {
  const sent = sender.treeBridge.rootPath;
  const internal = inOneRegion(sender.treeBridge, receiver.treeBridge);
  // To RSTP, a region looks like one bridge: its regional root.
  const seesSenderId = receiver.treeBridge.region !== null || segment.classic;
  return {
    root: sent.root,
    cost: sent.cost + (internal ? 0 : receiver.cost),
    regionalRoot: internal ? sent.regionalRoot : receiver.treeBridge,
    internalCost: internal ? sent.internalCost + receiver.cost : 0,
    designatedBridge: seesSenderId ? sender.treeBridge.id : sent.regionalRoot.id,
    designatedPort: sender.id,
    rootPort: receiver,
    messageAgeS: sent.messageAgeS + (internal ? 0 : 1),
    hopsInRegion: internal ? sent.hopsInRegion + 1 : 0,
  };
}

function compareIds(a: BridgeId, b: BridgeId): number {
  return a === b ? 0 : a < b ? -1 : 1;
}

function compareDistances(a: RootPath, b: RootPath): number {
  return (
    compareIds(a.root.id, b.root.id) ||
    a.cost - b.cost ||
    compareIds(a.regionalRoot.id, b.regionalRoot.id) ||
    a.internalCost - b.internalCost
  );
}

function compareRootPaths(a: RootPath, b: RootPath): number {
  return (
    compareDistances(a, b) ||
    compareIds(a.designatedBridge, b.designatedBridge) ||
    a.designatedPort - b.designatedPort ||
    (a.rootPort?.id ?? 0) - (b.rootPort?.id ?? 0)
  );
}

export function roleOf(treePort: TreePort): PortRole {
  if (!treePort.runningPort.lan) return 'disabled';
  if (treePort.treeBridge.rootPath.rootPort === treePort) return 'root';
  const designated = treePort.segment?.designated ?? treePort;
  if (designated === treePort) return 'designated';
  return designated.treeBridge === treePort.treeBridge ? 'backup' : 'alternate';
}
