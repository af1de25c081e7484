import type { BlockedBy } from '../status.ts';
import type { Port, TreePort } from './state.ts';

// This file holds the conditions and parameters of 802.1Q clause 13 that several charts use.

export const MIGRATE_TIME_MS = 3000;

/** The terms that several of the rapid charts use in their guards' names. */
export const GUARD_TERM_DEFINITIONS = {
  imposedBlock: 'A port agent such as BPDU guard, or a PVST+ inconsistency, blocks the port.',
  keptBlocked:
    "An `imposedBlock` or loop guard (`loopInconsistent`) keeps the port from forwarding, whatever its role. If the port's information is from outside the region (no `infoInternal`), loop guard in the CIST counts for every tree.",
  heardBpdu: 'A BPDU has arrived since the port was enabled.',
};

/** Returns the port's state in the CIST, which under RSTP is the only tree. */
export function cist(port: Port): TreePort {
  const first = port.trees[0];
  if (!first) throw new Error(`port ${port.config.number} is in no tree`);
  return first;
}

export function forwardDelayMs(port: Port): number {
  return port.sendRSTP && !port.bridge.ciscoTiming ? port.helloTimeMs : port.fwdDelayMs;
}

export function edgeDelayMs(port: Port): number {
  return port.config.pointToPoint ? MIGRATE_TIME_MS : port.maxAgeMs;
}

/** Asks for a BPDU to be sent. In the standard's names, Xst stands for either the CIST or an MSTI. */
export function setNewInfoXst({ port, tree }: TreePort): void {
  if (tree.isCist) port.newInfo = true;
  else port.newInfoMsti = true;
}

/**
 * Returns what keeps a port from learning and forwarding whatever its role, or null if nothing does. At a region's
 * boundary, loop guard in the CIST blocks every tree.
 */
export function whyKeptBlocked(treePort: TreePort): BlockedBy | null {
  const { port } = treePort;
  if (port.imposedBlock) return port.imposedBlock;
  return treePort.loopInconsistent || (cist(port).loopInconsistent && !port.infoInternal) ? 'loop-guard' : null;
}

export function facesOwnRegion(port: Port): boolean {
  return cist(port).infoIs === 'received' ? port.infoInternal : port.rcvdInternal;
}
