import { isClassic, type PortRole, type TreeId } from '@stplab/node/model';
import type { BridgeNode } from '@stplab/topology';
import { bridgeId, type BridgeId } from '@stplab/wire';
import TinyQueue from 'tinyqueue';
import type { Jack, Route, Seat, Segment, Voter } from './model.ts';

class Candidate implements Voter {
  readonly seats: Seat[] = [];
  fixed = false;
  route: Route;

  constructor(
    readonly bridge: BridgeNode,
    readonly tree: TreeId,
    readonly id: BridgeId,
    readonly region: string | null,
  ) {
    this.route = {
      root: this,
      cost: 0,
      regionalRoot: this,
      internalCost: 0,
      designatedBridge: id,
      designatedPort: 0,
      via: null,
      messageAgeS: 0,
      hopsInRegion: 0,
    };
  }
}

/** A bridge that takes itself for the root. The tree's number is its system id extension. */
export function newVoter(bridge: BridgeNode, tree: TreeId, priority: number, region: string | null = null): Voter {
  return new Candidate(bridge, tree, bridgeId(priority + tree, bridge.config.mac), region);
}

export function addSeat(voter: Voter, jack: Jack): Seat {
  const { cost, priority } = jack.port.trees[voter.tree] ?? jack.port;
  const seat = { voter, jack, id: (priority << 8) | jack.port.number, cost, segment: null };
  voter.seats.push(seat);
  return seat;
}

export function newSegment(): Segment {
  return { seats: [], classic: false, designated: null };
}

export function attach(seat: Seat, segment: Segment): void {
  seat.segment = segment;
  segment.seats.push(seat);
  segment.classic ||= isClassic(seat.jack.bridge.config.protocol);
}

export function inOneRegion(a: Voter, b: Voter): boolean {
  return a.region !== null && a.region === b.region;
}

/**
 * Dijkstra's algorithm from every bridge at once. A route only worsens along a link, so the first port to reach a
 * segment is its designated port, and a bridge has heard every better offer by the time it leaves the queue.
 */
export function elect(voters: Voter[]): void {
  const queue = new TinyQueue(
    voters.map((voter) => ({ voter, route: voter.route })),
    (a, b) => compareDistances(a.route, b.route) || compareIds(a.voter.id, b.voter.id),
  );
  for (let next = queue.pop(); next; next = queue.pop()) {
    if (next.route !== next.voter.route) continue;
    for (const sender of next.voter.seats.toSorted((a, b) => a.id - b.id)) {
      const { segment } = sender;
      if (!segment || !takesSegment(sender, segment)) continue;
      segment.designated = sender;
      for (const receiver of segment.seats) {
        const { voter } = receiver;
        if (voter === next.voter || voter.fixed) continue;
        const route = offer(sender, receiver, segment);
        if (compareRoutes(route, voter.route) >= 0) continue;
        voter.route = route;
        queue.push({ voter, route });
      }
    }
  }
}

/** A Config BPDU names its sender and not the regional root, so among equally near bridges a later one can still win. */
function takesSegment({ voter }: Seat, segment: Segment): boolean {
  const holder = segment.designated?.voter;
  if (!holder) return true;
  const { root, cost, via } = voter.route;
  const equallyNear = root.id === holder.route.root.id && cost === holder.route.cost;
  return segment.classic && equallyNear && via?.segment !== segment && voter.id < holder.id;
}

function offer(sender: Seat, receiver: Seat, segment: Segment): Route {
  const sent = sender.voter.route;
  const internal = inOneRegion(sender.voter, receiver.voter);
  // To RSTP, a region looks like one bridge: its regional root.
  const seesBridge = receiver.voter.region !== null || segment.classic;
  return {
    root: sent.root,
    cost: sent.cost + (internal ? 0 : receiver.cost),
    regionalRoot: internal ? sent.regionalRoot : receiver.voter,
    internalCost: internal ? sent.internalCost + receiver.cost : 0,
    designatedBridge: seesBridge ? sender.voter.id : sent.regionalRoot.id,
    designatedPort: sender.id,
    via: receiver,
    messageAgeS: sent.messageAgeS + (internal ? 0 : 1),
    hopsInRegion: internal ? sent.hopsInRegion + 1 : 0,
  };
}

function compareIds(a: BridgeId, b: BridgeId): number {
  return a === b ? 0 : a < b ? -1 : 1;
}

function compareDistances(a: Route, b: Route): number {
  return (
    compareIds(a.root.id, b.root.id) ||
    a.cost - b.cost ||
    compareIds(a.regionalRoot.id, b.regionalRoot.id) ||
    a.internalCost - b.internalCost
  );
}

function compareRoutes(a: Route, b: Route): number {
  return (
    compareDistances(a, b) ||
    compareIds(a.designatedBridge, b.designatedBridge) ||
    a.designatedPort - b.designatedPort ||
    (a.via?.id ?? 0) - (b.via?.id ?? 0)
  );
}

export function roleOf(seat: Seat): PortRole {
  if (!seat.jack.lan) return 'disabled';
  if (seat.voter.route.via === seat) return 'root';
  const designated = seat.segment?.designated ?? seat;
  if (designated === seat) return 'designated';
  return designated.voter === seat.voter ? 'backup' : 'alternate';
}
