import type { PortCause } from '../../events.ts';
import { cist, forwardDelayMs, heldBy, setNewInfoXst } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { allSynced, setSyncTree } from '../sync.ts';

// The conditions and entry blocks that several of the Port Role Transitions figures have in common.

export const guards = {
  '!learning && !forwarding': (treePort: TreePort): boolean => !treePort.learning && !treePort.forwarding,
  'proposed && !agree': (treePort: TreePort): boolean => treePort.proposed && !treePort.agree,
  '(allSynced && !agree) || (proposed && agree)': (treePort: TreePort): boolean =>
    treePort.agree ? treePort.proposed : allSynced(treePort),
  'reRoot && rrWhile == 0': (treePort: TreePort): boolean => treePort.reRoot && !treePort.rrWhile.running,
  maySync: (treePort: TreePort): boolean =>
    treePort.synced ? treePort.sync : (!treePort.learning && !treePort.forwarding) || isKnownLoopFree(treePort),
  mustDiscard: (treePort: TreePort): boolean =>
    (treePort.learn || treePort.forward) && reasonToDiscard(treePort) !== null,
};

export const actions = {
  /** A timer that the last role kept reloading now starts to run down. */
  takeSelectedRole: (treePort: TreePort): void => {
    treePort.cause = treePort.role === 'disabled' || treePort.selectedRole === 'disabled' ? 'carrier' : 'selection';
    treePort.role = treePort.selectedRole;
    treePort.roleSinceMs = treePort.port.bridge.runner.nowMs;
    treePort.fdWhile.release();
    treePort.rrWhile.release();
    treePort.rbWhile.release();
    treePort.port.bridge.reporter.portChanged(treePort);
  },
  clearLearnAndForward: (treePort: TreePort): void => {
    treePort.learn = treePort.forward = false;
  },
  setSyncTree: (treePort: TreePort): void => setSyncTree(treePort.tree),
  clearProposed: (treePort: TreePort): void => {
    treePort.proposed = false;
  },
  clearSync: (treePort: TreePort): void => {
    treePort.sync = false;
  },
  clearReRoot: (treePort: TreePort): void => {
    treePort.reRoot = false;
  },
  setSynced: (treePort: TreePort): void => {
    treePort.synced = true;
  },
  clearRrWhile: (treePort: TreePort): void => treePort.rrWhile.stop(),
  setAgree: (treePort: TreePort): void => {
    treePort.agree = true;
  },
  noteAgreement: (treePort: TreePort): void => {
    if (treePort.agree && treePort.agreementNoted) return;
    treePort.agreementNoted = true;
    if (treePort.port.sendRSTP) treePort.port.bridge.reporter.note(treePort, 'agreed');
  },
  setNewInfoXst,
  setLearn: (treePort: TreePort): void => {
    treePort.learn = true;
    treePort.fdWhile.start(forwardDelayMs(treePort.port));
  },
  setForward: (treePort: TreePort): void => {
    treePort.forward = true;
    treePort.fdWhile.stop();
  },
  setAgreedIfSendRSTP: (treePort: TreePort): void => {
    treePort.agreed = treePort.port.sendRSTP;
  },
  discard: (treePort: TreePort): void => {
    treePort.cause = reasonToDiscard(treePort) ?? treePort.cause;
    treePort.learn = treePort.forward = treePort.disputed = false;
    treePort.fdWhile.start(forwardDelayMs(treePort.port));
  },
};

/** `agreed || operEdge`: the link cannot be part of a loop. At a boundary the CIST's port answers for that. */
export function isKnownLoopFree(treePort: TreePort): boolean {
  return treePort.agreed || treePort.port.operEdge || (treePort.followsCist && treePort.role === 'designated');
}

function reasonToDiscard(treePort: TreePort): PortCause | null {
  if (heldBy(treePort)) return 'guard';
  if (treePort.atBoundary && !(treePort.forward ? cist(treePort.port).forward : cist(treePort.port).learn))
    return cist(treePort.port).cause;
  if (treePort.port.operEdge) return null;
  if (treePort.reRoot && treePort.rrWhile.running) return 'reroot';
  if (treePort.sync && !treePort.synced) return 'sync';
  return treePort.disputed ? 'dispute' : null;
}

/** Nothing that would make a designated or master port discard again stands against it, a dispute apart. */
export function isFreeToOpen(treePort: TreePort): boolean {
  if (treePort.atBoundary && !(treePort.learn ? cist(treePort.port).forward : cist(treePort.port).learn)) return false;
  return (!treePort.reRoot || !treePort.rrWhile.running) && !treePort.sync && !heldBy(treePort);
}
