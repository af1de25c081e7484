import { endId } from '@stplab/measure';
import type { EndId } from '@stplab/node';
import type { Link, Side } from '@stplab/topology';

/** One end of a link. `side` is 0 or 1 within the link, and `end` is the end's id within the whole lab. */
export interface LinkSide {
  link: Link;
  side: Side;
  end: EndId;
  node: string;
}

export function sidesOf(link: Link): LinkSide[] {
  return ([0, 1] as const).map((side) => ({ link, side, end: endId(link, side), node: link.ends[side].node }));
}

/** Groups items by their node, so that each node gets one command and acts on all its items at the same instant. */
export function byNode<Item extends { node: string }>(items: readonly Item[]): [node: string, items: Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(item.node);
    if (group) group.push(item);
    else groups.set(item.node, [item]);
  }
  return [...groups];
}
