import { facesOwnRegion } from './conditions.ts';
import type { Tree, TreePort } from './state.ts';

// These are the procedures and conditions that keep a rapid transition from making a loop.

export function setSyncTree(tree: Tree): void {
  for (const treePort of tree.ports) treePort.sync = true;
}

/**
 * The standard's allSynced. It has no case for a backup port, whose designated port would then never get an answer, so
 * a backup port is treated like an alternate port.
 */
export function allSynced(given: TreePort): boolean {
  const leavesOutItself = given.role === 'designated' || given.role === 'master';
  for (const treePort of given.tree.ports) {
    if (treePort.role !== treePort.selectedRole) return false;
    if (!(leavesOutItself ? treePort === given : treePort.role === 'root') && !treePort.synced) return false;
  }
  return true;
}

export function setReRootTree(tree: Tree): void {
  for (const treePort of tree.ports) treePort.reRoot = true;
}

export function reRooted(given: TreePort): boolean {
  return given.tree.ports.every((treePort) => treePort === given || !treePort.rrWhile.running);
}

/** Withdraws the agreements made inside the region, because the region's path to the CIST root has changed. */
export function syncMaster(mstis: readonly Tree[]): void {
  for (const { ports } of mstis) for (const treePort of ports) if (facesOwnRegion(treePort.port)) resync(treePort);
}

export function resync(treePort: TreePort): void {
  treePort.agree = treePort.agreed = treePort.synced = false;
  treePort.sync = true;
}
