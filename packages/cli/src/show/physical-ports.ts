import type { NodeSnapshot } from '@stplab/controller';
import { endId } from '@stplab/measure';
import type { NodeStatus } from '@stplab/node/model';
import { type Endpoint, type Lab, type Link, linksOf, otherSide } from '@stplab/topology';

/** A port with a cable in it. A port channel has one of these for each of its members. */
export interface PhysicalPort {
  link: Link;
  /** The end of the link that is on this node. `far` is the other end. */
  near: Endpoint;
  far: Endpoint;
  /** The carrier state and the frame counters of the near end. */
  status: NodeStatus['ends'][number];
}

/** Returns a node's physical ports, sorted by port number. */
export function physicalPortsOf(lab: Lab, { node, ends }: NodeSnapshot): PhysicalPort[] {
  const statuses = new Map(ends.map((status) => [status.end, status]));
  const ports = linksOf(lab, node).flatMap(({ link, side }) => {
    const status = statuses.get(endId(link, side));
    return status ? { link, near: link.ends[side], far: link.ends[otherSide(side)], status } : [];
  });
  return ports.sort((one, other) => one.near.port - other.near.port);
}
