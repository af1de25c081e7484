// The types of a prediction, and of the graph that it is computed on. Ports are grouped in two ways. A LAN is physical:
// its ports are joined by cables and hubs alone. A segment belongs to one tree: its ports receive each other's BPDUs,
// so it spans several LANs where a bridge floods BPDUs.
import type { PortConfig, PortRole, RootStatus, TreeId } from '@stplab/node/model';
import type { BridgeNode } from '@stplab/topology';
import type { BridgeId } from '@stplab/wire';

export type ExpectedTree = RootStatus & { ports: Record<number, { role: PortRole; forwarding: boolean }> };

/** The trees of each running bridge, by the bridge's name. A bridge that runs no protocol has no trees. */
export type ExpectedTrees = Map<string, Record<TreeId, ExpectedTree>>;

export type Prediction =
  { kind: 'trees'; bridges: ExpectedTrees } | { kind: 'unpredictable'; reason: string; cause: Uncertainty['kind'] };

/** A reason that the bridges may not converge to the computed trees. */
export interface Uncertainty {
  /**
   * The cause is one of these: a link that may lose BPDUs or leaves the lab (`link`), BPDUs that are flooded round a
   * loop (`storm`), a network too deep for its timers (`depth`), a guard that may block a port (`guard`), BPDUs that
   * reach the wrong VLAN (`vlans`), PVST simulation (`simulation`), or a segment partly inside an MST region
   * (`boundary`).
   */
  kind: 'link' | 'storm' | 'depth' | 'guard' | 'vlans' | 'simulation' | 'boundary';
  reason: string;
}

/** A port of a bridge that is neither killed nor frozen. A port channel is one port. */
export interface RunningPort {
  bridge: BridgeNode;
  port: PortConfig;
  /** The LAN that the port is on. It is null if the port has no carrier. */
  lan: Lan | null;
}

/** A set of ports that are joined by cables and hubs alone, with no bridge between them. */
export interface Lan {
  index: number;
  runningPorts: RunningPort[];
  /** True if the LAN's hubs form a loop. */
  looped: boolean;
}

/** One bridge's part in one spanning tree. A PVST+ bridge has one for each VLAN. */
export interface TreeBridge {
  bridge: BridgeNode;
  tree: TreeId;
  id: BridgeId;
  /** In the CIST, this key is equal for all the bridges of one MST region. In any other tree it is null. */
  region: string | null;
  treePorts: TreePort[];
  /** The best path to a root that the bridge has been offered so far. */
  rootPath: RootPath;
  /**
   * True if this entry stands for an MST bridge's PVST simulation, which repeats the root path that was elected in the
   * CIST and accepts no other.
   */
  hasFixedRootPath: boolean;
}

/** One port's part in one spanning tree. */
export interface TreePort {
  treeBridge: TreeBridge;
  runningPort: RunningPort;
  id: number;
  cost: number;
  /** The segment that the port exchanges BPDUs on. It is null if the port exchanges none. */
  segment: Segment | null;
}

/** A set of ports that receive each other's BPDUs. */
export interface Segment {
  treePorts: TreePort[];
  /**
   * True if a classic STP bridge or PVST simulation is on the segment, so that every port falls back to Config BPDUs.
   */
  classic: boolean;
  designated: TreePort | null;
}

/** A root path priority vector (802.1Q 13.10), together with how far the root's information has travelled. */
export interface RootPath {
  root: TreeBridge;
  cost: number;
  /** The regional root. A bridge that does not run MSTP is a region by itself, and so is its own regional root. */
  regionalRoot: TreeBridge;
  internalCost: number;
  designatedBridge: BridgeId;
  designatedPort: number;
  rootPort: TreePort | null;
  messageAgeS: number;
  hopsInRegion: number;
}

/** Returns a port's name as a lab file writes it, such as `core:Gi0/1`. */
export function portText({ bridge, port }: RunningPort): string {
  return `${bridge.name}:${port.label}`;
}
