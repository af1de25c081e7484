import type { PortCause } from '../../events.ts';
import { cist, forwardDelayMs, heldBy, setNewInfoXst, TERMS } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { allSynced, setSyncTree } from '../sync.ts';

// This file holds the guards and actions that several of the Port Role Transitions figures share.

export const terms = {
  heldBy: TERMS.heldBy,
  held: TERMS.held,
  allSynced:
    'Every port of the tree has its `selectedRole` as its `role`, and is `synced`. A designated or master port does not ask that of itself, and any other port does not ask it of the root port.',
  designatedByCist:
    'In an MSTI, the port faces another region (`followsCist`) and its `role` is Designated, so the CIST makes the agreement for it.',
  maySync: '`(sync && synced) || (!synced && ((!learning && !forwarding) || agreed || operEdge || designatedByCist))`',
  mustDiscard:
    '`(learn || forward) && (held || aheadOfCist || (!operEdge && ((reRoot && rrWhile != 0) || (sync && !synced) || disputed)))`. The same test picks the `cause` that the port reports.',
  freeToOpen: '`(rrWhile == 0 || !reRoot) && !sync && !held`, and the next state would not put the port `aheadOfCist`.',
  aheadOfCist:
    'In an MSTI, the port is `atBoundary` of the region, and has `learn` or `forward` set when the CIST does not.',
};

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
  /** Changes the role. Any timer that the previous role kept at its full value now starts to run down. */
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

/**
 * Whether the link is known not to be part of a loop, which in the standard is `agreed || operEdge`. At a region's
 * boundary, the CIST makes sure of that for a designated port.
 */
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

/**
 * Whether a designated or master port can advance to its next state without having to discard again. A dispute is not
 * considered.
 */
export function isFreeToOpen(treePort: TreePort): boolean {
  if (treePort.atBoundary && !(treePort.learn ? cist(treePort.port).forward : cist(treePort.port).learn)) return false;
  return (!treePort.reRoot || !treePort.rrWhile.running) && !treePort.sync && !heldBy(treePort);
}
