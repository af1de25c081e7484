import { agentsOn, type BridgeConfig, type BridgeTimes, isClassic, isPerVlan } from '@stplab/node/model';
import { cached, type Conditions, delivers } from '@stplab/topology';
import { inOneRegion, roleOf } from './election.ts';
import { isInternal } from './instances.ts';
import { type Doubt, jackText, type Seat, type Voter } from './model.ts';
import { surroundingsOf } from './surroundings.ts';
import { usesIeee } from './voters.ts';

const MOST_COST = 2 ** 32 - 1;

/** What could keep one port from its elected role. */
export function doubtAt(seat: Seat, conditions: Conditions, tunnels: boolean): Doubt | undefined {
  const designated = seat.segment?.designated;
  if (!designated) return undefined;
  const guard = firingGuard(seat, conditions, tunnels);
  if (guard) return { kind: 'guard', reason: `${guard} may hold ${jackText(seat.jack)}` };
  return designated === seat
    ? undefined
    : (depthDoubt(designated.voter, seat) ?? ambiguity(designated, seat, conditions));
}

/** A guard that has fired stays so, which depends on history. So this errs towards doubt. */
function firingGuard(seat: Seat, conditions: Conditions, tunnels: boolean): string | undefined {
  const { rootGuard, loopGuard } = seat.jack.port;
  const agents = isInstance(seat.voter) ? [] : agentsOn(seat.jack.port);
  if (!rootGuard && !loopGuard && agents.length === 0) return undefined;
  const role = roleOf(seat);
  const around = surroundingsOf(conditions.lab, seat.jack);
  const hasFaults = conditions.links.size + conditions.nodes.size > 0;
  const hearsBpdus = around.speakers.size > 1 || seat.segment?.seats.length !== 1;
  const agent = agents.find((each) => each.mayBlock({ hearsBpdus, labHasFaults: hasFaults }));
  if (agent) return agent.wording.name;
  if (rootGuard && (role === 'root' || role === 'alternate')) return 'root guard';
  if (!loopGuard || role !== 'designated' || around.links.length === 0) return undefined;
  const silenced =
    hasFaults && ((tunnels && !usesIeee(seat)) || around.links.some((link) => !delivers(conditions, link, 0)));
  return silenced || around.hasFilter ? 'loop guard' : undefined;
}

function isInstance({ bridge, tree }: Voter): boolean {
  return bridge.config.protocol === 'mstp' && tree > 0;
}

const vlansById = cached(({ vlans }: BridgeConfig) => new Map(vlans.map((vlan) => [vlan.id, vlan])));

function timesOf({ bridge: { config }, tree }: Voter): BridgeTimes {
  return (isPerVlan(config.protocol) && vlansById(config).get(tree)) || config;
}

function depthDoubt(sender: Voter, receiver: Seat): Doubt | undefined {
  const { route } = sender;
  const tooFar = (from: Voter, hops: number, limit: string): Doubt => ({
    kind: 'depth',
    reason: `${jackText(receiver.jack)} is ${hops} hops from ${from.bridge.name}, too far for its ${limit}`,
  });
  if (Math.max(route.cost, route.internalCost) + receiver.cost > MOST_COST) {
    return { kind: 'depth', reason: `the root path cost through ${jackText(receiver.jack)} is over 32 bits` };
  }
  if (isInstance(receiver.voter) || inOneRegion(sender, receiver.voter)) {
    const [from, hops] = isInstance(sender)
      ? [route.root, route.messageAgeS]
      : [route.regionalRoot, route.hopsInRegion];
    const { maxHops } = from.bridge.config.mst;
    return hops + 1 < maxHops ? undefined : tooFar(from, hops + 1, `max-hops of ${maxHops}`);
  }
  // Classic information lasts for what is left of max age, which must reach past the next hello.
  const { maxAgeS, helloS } = timesOf(route.root);
  const classic = isClassic(receiver.jack.bridge.config.protocol);
  const marginS = classic ? Math.max(helloS, isClassic(sender.bridge.config.protocol) ? 0 : timesOf(sender).helloS) : 0;
  return route.messageAgeS + marginS < maxAgeS
    ? undefined
    : tooFar(route.root, route.messageAgeS + 1, `max-age of ${maxAgeS}`);
}

/** Where the outcome depends on which BPDU came last, or on a choice that the standards leave open. */
function ambiguity(designated: Seat, seat: Seat, { lab }: Conditions): Doubt | undefined {
  const [sender, receiver] = [designated.voter, seat.voter];
  if (sender !== receiver && sender.bridge === receiver.bridge) {
    return { kind: 'vlans', reason: `${jackText(seat.jack)} hears its own bridge in another VLAN` };
  }
  if (!seat.segment || !inOneRegion(sender, receiver)) return undefined;
  if (isInternal(seat.segment) && !surroundingsOf(lab, seat.jack).hasClassic) return undefined;
  return {
    kind: 'boundary',
    reason: `${jackText(seat.jack)} shares a segment with its own MST region and with outsiders`,
  };
}
