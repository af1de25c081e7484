import type { BlockedBy } from '../status.ts';
import { forwardDelayMs, heldBy } from './conditions.ts';
import type { Port, TreePort } from './state.ts';

/**
 * Returns the reason that is reported for a blocked port. Root guard is the standard's restrictedRole, so a port that
 * receives better information becomes alternate.
 */
export function blockedBy(treePort: TreePort): BlockedBy | null {
  return heldBy(treePort) ?? (treePort.role === 'alternate' && treePort.port.config.rootGuard ? 'root-guard' : null);
}

/**
 * Makes a change to what blocks a port. In each tree where the port is freed, it must get a new agreement or wait for
 * its timers before it forwards.
 */
export function changeHolds(port: Port, change: () => void): void {
  const before = port.trees.map(heldBy);
  change();
  port.trees.forEach((treePort, index) => {
    const holder = heldBy(treePort);
    if (holder === before[index]) return;
    treePort.cause = 'guard';
    port.bridge.reporter.portChanged(treePort);
    treePort.agreed = treePort.proposing = false;
    if (!holder && (treePort.role === 'designated' || treePort.role === 'master'))
      treePort.fdWhile.start(forwardDelayMs(port));
  });
}

export function setLoopInconsistent(treePort: TreePort, inconsistent: boolean): void {
  if (treePort.loopInconsistent !== inconsistent)
    changeHolds(treePort.port, () => (treePort.loopInconsistent = inconsistent));
}
