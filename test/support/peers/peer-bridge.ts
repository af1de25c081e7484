export interface PeerBridgeOptions {
  name: string;
  priority: number;
  /** The network devices that face other bridges. Each has the cost `PORT_COST`. */
  ports: string[];
  /** The network devices that face hosts. */
  edgePorts?: string[];
  /** The timers, which default to the standard's. RSTP in Open vSwitch always has a hello time of 2 s. */
  timers?: { helloS: number; maxAgeS: number; forwardDelayS: number };
}

/** The cost of a 1 Gb/s link under the long cost method. */
export const PORT_COST = 20_000;

/** A peer's view of the tree. Bridge IDs are written as in stplab's results: `8000.020000000001`. */
export interface PeerStatus {
  bridgeId: string;
  rootId: string;
  rootPathCost: number;
  rootPort: string | null;
  /** The port state of each device, as the peer names it. */
  states: Record<string, string>;
}

/** Another implementation of a bridge, which the tests run together with ours. */
export interface PeerBridge {
  status(): Promise<PeerStatus>;
}
