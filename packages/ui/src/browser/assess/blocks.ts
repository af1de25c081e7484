// Divides a tiered network into nested blocks, such as a distribution pair with the access switches below it.
import { groups, mean, sum } from 'd3-array';
import type { TieredDevice } from './tiers.ts';

/**
 * A connected part of the network. The devices in its top tier are called its heads. Every cable joins either two heads
 * of one block, or a head of a block and a head of the block above it.
 */
export interface Block {
  /** The devices in the block's top tier, from left to right. */
  heads: TieredDevice[];
  below: Siblings[];
  /** The number of devices in the block, including those in the blocks below it. */
  size: number;
}

/** A group of blocks whose uplinks lead to the same parent devices. */
export interface Siblings {
  parents: TieredDevice[];
  blocks: Block[];
  size: number;
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/**
 * Divides `devices` into blocks, and groups the blocks by their parents, which are the devices in `above` that they are
 * cabled to.
 */
export function groupByParents(devices: readonly TieredDevice[], above: readonly TieredDevice[] = []): Siblings[] {
  const meanParentPosition = (parents: readonly TieredDevice[]): number =>
    mean(parents, (parent) => above.indexOf(parent)) ?? 0;
  const parentsOf = (heads: readonly TieredDevice[]): TieredDevice[] =>
    above.filter((parent) => heads.some(({ neighbours }) => neighbours.has(parent)));
  const blocks = connectedParts(devices).map((part): Block => {
    const topTier = Math.min(...part.map(({ tier }) => tier));
    // Each head goes under its parents, and the two switches of a pair stay side by side.
    const heads = part
      .filter(({ tier }) => tier === topTier)
      .map((head) => {
        const pair = head.partner ? [head, head.partner] : [head];
        const [pairName = ''] = pair.map(({ name }) => name).sort(byName);
        return { head, pairName, pairPosition: meanParentPosition(parentsOf(pair)) };
      })
      .sort(
        (a, b) => a.pairPosition - b.pairPosition || byName(a.pairName, b.pairName) || byName(a.head.name, b.head.name),
      )
      .map(({ head }) => head);
    const lowerDevices = part.filter(({ tier }) => tier > topTier);
    return { heads, below: groupByParents(lowerDevices, heads), size: part.length };
  });
  blocks.sort((one, other) => byName(one.heads[0]?.name ?? '', other.heads[0]?.name ?? ''));
  const groupKeyOf = ({ heads, size }: Block): string =>
    [size === 1, ...parentsOf(heads).map(({ index }) => index)].join();
  return groups(blocks, groupKeyOf)
    .map(([, siblingBlocks]) => ({
      parents: parentsOf(siblingBlocks[0]?.heads ?? []),
      blocks: siblingBlocks,
      size: sum(siblingBlocks, ({ size }) => size),
    }))
    .sort((one, other) => meanParentPosition(one.parents) - meanParentPosition(other.parents));
}

function connectedParts(devices: readonly TieredDevice[]): TieredDevice[][] {
  const unvisited = new Set(devices);
  const parts: TieredDevice[][] = [];
  for (const first of unvisited) {
    const part = [first];
    unvisited.delete(first);
    for (const { neighbours, partner } of part) {
      for (const next of [...neighbours, partner]) if (next && unvisited.delete(next)) part.push(next);
    }
    parts.push(part);
  }
  return parts;
}
