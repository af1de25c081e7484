// A `TreeBridge` or `TreePort` is one bridge's or one port's part in one spanning tree. A segment is a set of ports
// that receive each other's BPDUs.
import type { PortRole } from '@stplab/node/model';
import { cached } from '@stplab/topology';
import { addToSegment, addTreePort, inOneRegion, newSegment, newTreeBridge, roleOf } from './election.ts';
import type { Segment, TreeBridge, TreePort } from './model.ts';

/** The MST instances of every region. */
export interface Instances {
  treeBridges: TreeBridge[];
  /**
   * The roles of the ports at a region's boundary. There an instance copies the CIST's role, and a root port becomes a
   * master port.
   */
  boundaryRoles: Map<TreePort, PortRole>;
}

/** Whether all the ports on a segment belong to one MST region. */
export const isInternal = cached(({ treePorts }: Segment) =>
  treePorts.every(({ treeBridge }) => treePorts[0] !== undefined && inOneRegion(treeBridge, treePorts[0].treeBridge)),
);

/**
 * Returns the MST instances of these bridges, ready for their own election. The CIST must have been elected already.
 */
export function instancesOf(cistBridges: TreeBridge[]): Instances {
  const treeBridges: TreeBridge[] = [];
  const boundaryRoles = new Map<TreePort, PortRole>();
  const segmentsWithin = cached<Segment, Segment[]>(() => []);
  for (const { bridge, region, treePorts } of cistBridges) {
    if (region === null) continue;
    bridge.config.mst.instances.forEach(({ id, priority }, index) => {
      const treeBridge = newTreeBridge(bridge, id, priority);
      treeBridges.push(treeBridge);
      for (const cist of treePorts) {
        const treePort = addTreePort(treeBridge, cist.runningPort);
        if (!cist.segment) continue;
        if (isInternal(cist.segment)) addToSegment(treePort, (segmentsWithin(cist.segment)[index] ??= newSegment()));
        else boundaryRoles.set(treePort, roleOf(cist) === 'root' ? 'master' : roleOf(cist));
      }
    });
  }
  return { treeBridges, boundaryRoles };
}
