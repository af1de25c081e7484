import type { Random } from '@stplab/clock';

/**
 * The bridges and links of a network. `pairs` and `roots` hold indexes into `names`. The first of `roots` gets the best
 * bridge priority, and the second gets the next best.
 */
export interface Layout {
  names: string[];
  pairs: [number, number][];
  roots: number[];
}

/** A block is one pair of distribution bridges with the access bridges below it. */
const ACCESS_PER_BLOCK = 20;

function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

function numbered(prefix: string, count: number): string[] {
  return range(count).map((index) => `${prefix}${index + 1}`);
}

function ring(count: number): Layout {
  const pairs = range(count > 1 ? count : 0).map((index): [number, number] => [index, (index + 1) % count]);
  return { names: numbered('sw', count), pairs, roots: [0] };
}

function mesh(count: number): Layout {
  const pairs = range(count).flatMap((high) => range(high).map((low): [number, number] => [low, high]));
  return { names: numbered('sw', count), pairs, roots: [0] };
}

/** Returns a square grid. The root is in the middle, which halves the depth of the tree. */
function grid(count: number): Layout {
  const width = Math.ceil(Math.sqrt(count));
  const pairs: [number, number][] = [];
  for (const index of range(count)) {
    if (index % width > 0) pairs.push([index - 1, index]);
    if (index >= width) pairs.push([index - width, index]);
  }
  const middle = Math.floor((Math.ceil(count / width) - 1) / 2) * width + Math.floor((width - 1) / 2);
  return { names: numbered('sw', count), pairs, roots: [middle] };
}

/**
 * Returns a campus: two core bridges, pairs of distribution bridges that are linked to both, and access bridges that
 * are each linked to one pair. A campus of fewer than 8 bridges has no distribution tier.
 */
function campus(count: number): Layout {
  const cores = Math.min(2, count);
  const blocks = count < 8 ? 0 : Math.max(2, Math.ceil((count - 2) / (ACCESS_PER_BLOCK + 2)));
  const firstAccess = cores + 2 * blocks;
  const pairs: [number, number][] = cores === 2 ? [[0, 1]] : [];
  for (const block of range(blocks)) {
    const left = 2 + 2 * block;
    pairs.push([left, 0], [left, 1], [left + 1, 0], [left + 1, 1], [left, left + 1]);
  }
  for (const access of range(count - firstAccess)) {
    const left = blocks > 0 ? 2 + 2 * (access % blocks) : 0;
    pairs.push([firstAccess + access, left], [firstAccess + access, left + 1]);
  }
  const names = [
    ...numbered('core', cores),
    ...numbered('dist', 2 * blocks),
    ...numbered('access', count - firstAccess),
  ];
  return { names, pairs, roots: range(cores) };
}

/** Links each bridge to two earlier ones, so that no single cut splits the network and the tree stays shallow. */
function randomShape(count: number, random: Random): Layout {
  const pairs = range(count).flatMap((index): [number, number][] => {
    if (index < 2) return index === 1 ? [[0, 1]] : [];
    const first = random.below(index);
    const second = (first + 1 + random.below(index - 1)) % index;
    return [
      [first, index],
      [second, index],
    ];
  });
  return { names: numbered('sw', count), pairs, roots: [0] };
}

export const LAYOUTS = new Map<string, (count: number, random: Random) => Layout>([
  ['ring', ring],
  ['mesh', mesh],
  ['grid', grid],
  ['campus', campus],
  ['random', randomShape],
]);
