import type { BlockedBy } from '../status.ts';
import type { Port, TreePort } from './state.ts';

// The conditions and parameters of 802.1Q clause 13 that several charts use.

export const MIGRATE_TIME_MS = 3000;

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

export function setNewInfoXst({ port, tree }: TreePort): void {
  if (tree.isCist) port.newInfo = true;
  else port.newInfoMsti = true;
}

/** What keeps a port from learning and forwarding, whatever its role. At a boundary, loop guard covers every tree. */
export function heldBy(treePort: TreePort): BlockedBy | null {
  const { port } = treePort;
  if (port.heldBy) return port.heldBy;
  return treePort.loopInconsistent || (cist(port).loopInconsistent && !port.infoInternal) ? 'loop-guard' : null;
}

export function facesOwnRegion(port: Port): boolean {
  return cist(port).infoIs === 'received' ? port.infoInternal : port.rcvdInternal;
}
