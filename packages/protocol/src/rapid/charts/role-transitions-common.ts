import type { PortCause } from '../../events.ts';
import { cist, forwardDelayMs, GUARD_TERM_DEFINITIONS, setNewInfoXst, whyKeptBlocked } from '../conditions.ts';
import type { TreePort } from '../state.ts';
import { allSynced, setSyncTree } from '../sync.ts';

// The standard draws the Port Role Transitions machine as one figure for each role. This file holds the guards and
// actions that several of those figures share. `terms` defines the words in guards' names for the diagrams.

export const terms = {
  imposedBlock: GUARD_TERM_DEFINITIONS.imposedBlock,
  keptBlocked: GUARD_TERM_DEFINITIONS.keptBlocked,
  allSynced:
    'Every port of the tree has its `selectedRole` as its `role`, and is `synced`. One port need not be `synced`: this port if it is a designated or master port, and otherwise the root port.',
  designatedByCist:
    'In an MSTI, the port faces another region and takes its role from the CIST (`takesRoleFromCist`), and that `role` is Designated. The agreement in the CIST then counts for the MSTI too.',
  maySync: '`(sync && synced) || (!synced && ((!learning && !forwarding) || agreed || operEdge || designatedByCist))`',
  mustDiscard:
    '`(learn || forward) && (keptBlocked || aheadOfCist || (!operEdge && ((reRoot && rrWhile != 0) || (sync && !synced) || disputed)))`. The same test picks the `cause` that the port reports.',
  freeToAdvance:
    '`(rrWhile == 0 || !reRoot) && !sync && !keptBlocked`, and the next state would not put the port `aheadOfCist`.',
  aheadOfCist:
    'In an MSTI, the port is not known to face a bridge of its own region (`limitedByCist`), and has `learn` or `forward` set although that variable is clear in the CIST.',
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
  /** Changes the role. Any timer that the previous role kept paused at its full value now starts to count down. */
  takeSelectedRole: (treePort: TreePort): void => {
    treePort.cause = treePort.role === 'disabled' || treePort.selectedRole === 'disabled' ? 'carrier' : 'selection';
    treePort.role = treePort.selectedRole;
    treePort.roleSinceMs = treePort.port.bridge.runner.nowMs;
    treePort.fdWhile.resume();
    treePort.rrWhile.resume();
    treePort.rbWhile.resume();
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
  reportAgreement: (treePort: TreePort): void => {
    if (treePort.agree && treePort.agreementReported) return;
    treePort.agreementReported = true;
    if (treePort.port.sendRSTP) treePort.port.bridge.reporter.reportNote(treePort, 'agreed');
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
 * Whether the link is known not to be part of a loop, which in the standard is `agreed || operEdge`. An MSTI's
 * designated port that takes its role from the CIST counts too, because the CIST gets the agreement for it.
 */
export function isKnownLoopFree(treePort: TreePort): boolean {
  return treePort.agreed || treePort.port.operEdge || (treePort.takesRoleFromCist && treePort.role === 'designated');
}

function reasonToDiscard(treePort: TreePort): PortCause | null {
  if (whyKeptBlocked(treePort)) return 'guard';
  if (treePort.limitedByCist && !(treePort.forward ? cist(treePort.port).forward : cist(treePort.port).learn))
    return cist(treePort.port).cause;
  if (treePort.port.operEdge) return null;
  if (treePort.reRoot && treePort.rrWhile.running) return 'reroot';
  if (treePort.sync && !treePort.synced) return 'sync';
  return treePort.disputed ? 'dispute' : null;
}

/**
 * Whether a designated or master port can advance to learning or to forwarding without having to discard again at once.
 * A dispute is not considered.
 */
export function isFreeToAdvance(treePort: TreePort): boolean {
  if (treePort.limitedByCist && !(treePort.learn ? cist(treePort.port).forward : cist(treePort.port).learn))
    return false;
  return (!treePort.reRoot || !treePort.rrWhile.running) && !treePort.sync && !whyKeptBlocked(treePort);
}
