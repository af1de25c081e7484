// Decides which tier (row of the drawing) each device is in. The gateways go on top, and every other device is placed
// by its hop count from them.
import { greatest, least, sort, sum } from 'd3-array';
import type { Device, Network } from '../../assess/data.ts';

/** A device, with its neighbours and its tier. */
export interface TieredDevice extends Device {
  index: number;
  neighbours: Set<TieredDevice>;
  /** The other switch of a redundant pair. Both are in the same tier. */
  partner?: TieredDevice;
  /** The top switches are in tier 0, and their routers in tier -1. The ends of a cable are at most one tier apart. */
  tier: number;
}

export function assignTiers({ devices, cables }: Network): TieredDevice[] {
  const all = devices.map((device, index): TieredDevice => ({ ...device, index, neighbours: new Set(), tier: 0 }));
  for (const { ends } of cables) {
    const [one, other] = ends.map((end) => all[end]);
    if (!one || !other || one === other) continue;
    one.neighbours.add(other);
    other.neighbours.add(one);
  }
  pairUp(all);
  const unplaced = new Set(all);
  for (const first of unplaced) {
    const connectedPart = [...hopsFrom([first]).keys()];
    const tops = topsOf(connectedPart);
    for (const [device, hops] of hopsFrom(tops)) {
      const isAboveTopTier = device.kind === 'router' && hops === 1 && device.neighbours.size === 1;
      device.tier = isAboveTopTier ? -1 : hops;
      unplaced.delete(device);
    }
  }
  return all;
}

/**
 * Sets `partner` on each redundant pair. Two switches are such a pair if most of their neighbours are cabled to both.
 */
function pairUp(all: readonly TieredDevice[]): void {
  const candidates = all.filter(({ kind, neighbours }) => kind === 'switch' && neighbours.size >= 3);
  const pairs = candidates.flatMap((one, position) =>
    candidates.slice(0, position).flatMap((other) => {
      const sharedNeighbours = sum(one.neighbours, (neighbour) => Number(other.neighbours.has(neighbour)));
      const areCabled = one.neighbours.has(other);
      const maxNeighbours = Math.max(one.neighbours.size, other.neighbours.size) - Number(areCabled);
      const isPair = sharedNeighbours >= (areCabled ? 2 : 3) && sharedNeighbours > maxNeighbours / 2;
      const priorityGap = Math.abs((one.priority ?? 0) - (other.priority ?? 0));
      return isPair
        ? [{ one, other, sharedNeighbours, priorityGap, isOnlyOneGateway: one.isGateway !== other.isGateway }]
        : [];
    }),
  );
  const likeliestFirst = sort(
    pairs,
    ({ sharedNeighbours }) => -sharedNeighbours,
    ({ isOnlyOneGateway }) => isOnlyOneGateway,
    ({ priorityGap }) => priorityGap,
  );
  for (const { one, other } of likeliestFirst) {
    if (!one.partner && !other.partner) [one.partner, other.partner] = [other, one];
  }
}

/** Returns the switches to draw at the top of one connected part of the network. */
function topsOf(connectedPart: readonly TieredDevice[]): TieredDevice[] {
  const switches = connectedPart.filter(({ kind }) => kind === 'switch');
  const gateways = switches.filter(
    ({ isGateway, neighbours }) => isGateway || [...neighbours].some(({ kind }) => kind === 'router'),
  );
  // A root bridge is not put on top if it won only by its MAC address, or is an access switch under a redundant pair.
  const isMeantAsRoot = ({ isRoot, priority = 0, users, neighbours }: TieredDevice): boolean => {
    const [one, other, third] = neighbours;
    const isAccessSwitch = users > 0 && other !== undefined && one?.partner === other && !third;
    return isRoot && !isAccessSwitch && switches.some((each) => (each.priority ?? 0) > priority);
  };
  const preferredTops = gateways.length > 0 ? gateways : switches.filter(isMeantAsRoot);
  if (preferredTops.length === 2) return preferredTops;
  // Otherwise the core is the switch that is nearest to all the others. A gateway or a root wins a tie.
  const distance = (device: TieredDevice): number =>
    sum(hopsFrom([device]).values()) - (preferredTops.includes(device) || device.isRoot ? 0.5 : 0);
  const top =
    preferredTops.length === 1 ? preferredTops[0] : least(switches.length > 0 ? switches : connectedPart, distance);
  return top ? [top, ...standbyOf(top)] : [];
}

/** Returns the neighbour whose priority makes it the standby root, unless the top switch already has a partner. */
function standbyOf({ partner, neighbours }: TieredDevice): TieredDevice[] {
  const others = [...neighbours].filter(({ kind }) => kind === 'switch');
  const best = greatest(others, ({ priority = 0 }) => -priority);
  const hasUniquePriority = others.filter(({ priority }) => priority === best?.priority).length === 1;
  return best && !partner && !best.partner && hasUniquePriority && others.length >= 2 && best.neighbours.size > 1
    ? [best]
    : [];
}

/** Returns each device's hop count from `starts`. Going from a switch to its partner does not count as a hop. */
function hopsFrom(starts: readonly TieredDevice[]): Map<TieredDevice, number> {
  const hops = new Map<TieredDevice, number>();
  const reach = (device: TieredDevice, count: number): void => {
    if (hops.has(device)) return;
    hops.set(device, count);
    if (device.partner) reach(device.partner, count);
  };
  for (const start of starts) reach(start, 0);
  for (const [device, count] of hops) for (const neighbour of device.neighbours) reach(neighbour, count + 1);
  return hops;
}
