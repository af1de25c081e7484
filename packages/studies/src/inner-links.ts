import { hasCarrier, healthy, type Lab, type Link, nodeOf } from '@stplab/topology';

/** The working links between bridges, and between a bridge and a hub: those whose failure a protocol can mend. */
export function innerLinks(lab: Lab): Link[] {
  return lab.links.filter((link) => {
    const kinds = link.ends.map(({ node }) => nodeOf(lab, node).kind);
    const isInner = kinds.includes('bridge') && kinds.every((kind) => kind === 'bridge' || kind === 'hub');
    return isInner && hasCarrier(healthy(lab), link);
  });
}
