import type { NodeSnapshot } from '@stplab/controller';
import { endId } from '@stplab/measure';
import type { NodeStatus } from '@stplab/node/model';
import { type Endpoint, type Lab, type Link, linksOf, otherSide } from '@stplab/topology';

export interface Jack {
  link: Link;
  near: Endpoint;
  far: Endpoint;
  status: NodeStatus['ends'][number];
}

/** A node's cables, in the order of its ports. */
export function jacksOf(lab: Lab, { node, ends }: NodeSnapshot): Jack[] {
  const statuses = new Map(ends.map((status) => [status.end, status]));
  const jacks = linksOf(lab, node).flatMap(({ link, side }) => {
    const status = statuses.get(endId(link, side));
    return status ? { link, near: link.ends[side], far: link.ends[otherSide(side)], status } : [];
  });
  return jacks.sort((one, other) => one.near.port - other.near.port);
}
