import { facesOwnRegion } from './conditions.ts';
import type { Tree, TreePort } from './state.ts';

// These are the procedures and conditions that keep a rapid transition from making a loop.

export function setSyncTree(tree: Tree): void {
  for (const treePort of tree.ports) treePort.sync = true;
}

/**
 * The standard's allSynced. The standard has no case for a backup port, which would then never answer a proposal. So a
 * backup port is treated here like an alternate port.
 */
export function allSynced(givenPort: TreePort): boolean {
  const exemptsGivenPort = givenPort.role === 'designated' || givenPort.role === 'master';
  for (const treePort of givenPort.tree.ports) {
    if (treePort.role !== treePort.selectedRole) return false;
    if (!(exemptsGivenPort ? treePort === givenPort : treePort.role === 'root') && !treePort.synced) return false;
  }
  return true;
}

export function setReRootTree(tree: Tree): void {
  for (const treePort of tree.ports) treePort.reRoot = true;
}

export function reRooted(givenPort: TreePort): boolean {
  return givenPort.tree.ports.every((treePort) => treePort === givenPort || !treePort.rrWhile.running);
}

/** Withdraws the agreements made inside the region, because the region's path to the CIST root has changed. */
export function syncMaster(mstis: readonly Tree[]): void {
  for (const { ports } of mstis) for (const treePort of ports) if (facesOwnRegion(treePort.port)) resync(treePort);
}

export function resync(treePort: TreePort): void {
  treePort.agree = treePort.agreed = treePort.synced = false;
  treePort.sync = true;
}
