import type { BlockedBy } from '../status.ts';
import { forwardDelayMs, whyKeptBlocked } from './conditions.ts';
import type { Port, TreePort } from './state.ts';

/**
 * Returns the reason that is reported for a blocked port. Root guard is the standard's restrictedRole, so a port that
 * receives better information becomes alternate.
 */
export function blockedByOf(treePort: TreePort): BlockedBy | null {
  return (
    whyKeptBlocked(treePort) ?? (treePort.role === 'alternate' && treePort.port.config.rootGuard ? 'root-guard' : null)
  );
}

/**
 * Calls `change`, which may block or free a port, and updates each tree in which it did. A port that is freed must get
 * a new agreement, or wait for its timers, before it forwards.
 */
export function changeBlocking(port: Port, change: () => void): void {
  const before = port.trees.map(whyKeptBlocked);
  change();
  port.trees.forEach((treePort, index) => {
    const blockReason = whyKeptBlocked(treePort);
    if (blockReason === before[index]) return;
    treePort.cause = 'guard';
    port.bridge.reporter.portChanged(treePort);
    treePort.agreed = treePort.proposing = false;
    if (!blockReason && (treePort.role === 'designated' || treePort.role === 'master'))
      treePort.fdWhile.start(forwardDelayMs(port));
  });
}

export function setLoopInconsistent(treePort: TreePort, inconsistent: boolean): void {
  if (treePort.loopInconsistent !== inconsistent)
    changeBlocking(treePort.port, () => (treePort.loopInconsistent = inconsistent));
}
