import type { BlockedBy } from '../status.ts';
import { forwardDelayMs, heldBy } from './conditions.ts';
import type { Port, TreePort } from './state.ts';

/** Root guard is the standard's restrictedRole: a port that hears better information becomes alternate. */
export function blockedBy(treePort: TreePort): BlockedBy | null {
  return heldBy(treePort) ?? (treePort.role === 'alternate' && treePort.port.config.rootGuard ? 'root-guard' : null);
}

/** Changes what holds a port. Where it is let go, it must earn its way to forwarding afresh. */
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
