import type { PortConfig, PortRole, RootStatus, TreeId } from '@stplab/node/model';
import type { BridgeNode } from '@stplab/topology';
import type { BridgeId } from '@stplab/wire';

export type ExpectedTree = RootStatus & { ports: Record<number, { role: PortRole; forwarding: boolean }> };

/** The trees of each running bridge, by its name. A bridge that runs no protocol has none. */
export type ExpectedTrees = Map<string, Record<TreeId, ExpectedTree>>;

export type Prediction =
  { kind: 'trees'; bridges: ExpectedTrees } | { kind: 'unpredictable'; reason: string; doubt: Doubt['kind'] };

/** Why the bridges may not come to rest in the computed trees. */
export interface Doubt {
  kind: 'link' | 'storm' | 'depth' | 'guard' | 'vlans' | 'simulation' | 'boundary';
  reason: string;
}

/** A running bridge's port. */
export interface Jack {
  bridge: BridgeNode;
  port: PortConfig;
  /** What it shares with the ports that cables and hubs alone join it to. Null without carrier. */
  lan: Lan | null;
}

export interface Lan {
  index: number;
  jacks: Jack[];
  /** Its hubs form a cycle. */
  looped: boolean;
}

/** One bridge in one tree. */
export interface Voter {
  bridge: BridgeNode;
  tree: TreeId;
  id: BridgeId;
  /** In the CIST, equal for the bridges of a region. Otherwise null. */
  region: string | null;
  seats: Seat[];
  /** Its best way to a root so far. */
  route: Route;
  /** It passes on a route that was elected elsewhere, and takes no other. */
  fixed: boolean;
}

/** One port in one tree. */
export interface Seat {
  voter: Voter;
  jack: Jack;
  id: number;
  cost: number;
  /** Null where it exchanges no BPDUs. */
  segment: Segment | null;
}

/** The ports that hear each other's BPDUs. */
export interface Segment {
  seats: Seat[];
  /** A classic bridge or PVST simulation is on it, so every port falls back to Config BPDUs. */
  classic: boolean;
  designated: Seat | null;
}

/** A root path priority vector (802.1Q 13.10), and how far its information has come. */
export interface Route {
  root: Voter;
  cost: number;
  /** Outside MSTP each bridge is its own region. */
  regionalRoot: Voter;
  internalCost: number;
  designatedBridge: BridgeId;
  designatedPort: number;
  via: Seat | null;
  messageAgeS: number;
  hopsInRegion: number;
}

export function jackText({ bridge, port }: Jack): string {
  return `${bridge.name}:${port.label}`;
}
