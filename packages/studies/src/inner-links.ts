import { hasCarrier, healthy, type Lab, type Link, nodeOf } from '@stplab/topology';

/**
 * Returns the working links between two bridges, or between a bridge and a hub. These are the links whose failure a
 * spanning tree can route around.
 */
export function innerLinks(lab: Lab): Link[] {
  return lab.links.filter((link) => {
    const kinds = link.ends.map(({ node }) => nodeOf(lab, node).kind);
    const isInner = kinds.includes('bridge') && kinds.every((kind) => kind === 'bridge' || kind === 'hub');
    return isInner && hasCarrier(healthy(lab), link);
  });
}
