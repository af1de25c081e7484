import { linkConditionAfter, workingLink } from '@stplab/faults';
import { type AffectedUsers, type AssessedFault, type Outage, pluralize, roundMs } from '@stplab/measure';
import { describeAction, type Link, linksOf, nodeOf } from '@stplab/topology';
import type { SingleFault } from '../single-faults.ts';
import type { Findings } from './assessor.ts';
import { longestMs, longestOf, totalMs } from './outages.ts';
import type { Plan } from './plan.ts';
import { tieGuess } from './ties.ts';
import { remembered } from './vlan-graph.ts';
import { vlansText } from './vlans-text.ts';

const UNEXPLAINED = 'probes were lost, and no wait of the protocol accounts for it';
const TAKEOVER_GUESS =
  'Users are taken to be served as soon as they can reach another gateway. HSRP or VRRP may take some seconds to move the address there.';
const CHANNEL_GUESS =
  'The channel is taken to be static, so it never drops a silent member, as LACP would. Which frames use that member depends on their addresses.';

/** Turns what a fault was found to do into the figures and words of the result. */
export class Figures {
  private readonly usersOn = new Map<string, number>();
  private readonly gatewayBridges = new Set<string>();
  /** The bridges whose gateway has a second one to take over. */
  private readonly backedUp = new Set<string>();

  constructor(private readonly plan: Plan) {
    for (const { bridge, count, gateways, seeksRoot } of plan.users) {
      this.usersOn.set(bridge, (this.usersOn.get(bridge) ?? 0) + count);
      for (const gateway of seeksRoot ? gateways.slice(0, 1) : gateways) {
        this.gatewayBridges.add(gateway.bridge);
        if (!seeksRoot && gateways.length > 1) this.backedUp.add(gateway.bridge);
      }
    }
  }

  of(fault: SingleFault, findings: Findings): AssessedFault {
    const { lab } = this.plan;
    const link = 'bridge' in fault ? undefined : lab.links[fault.link];
    const usersOnBridge = 'bridge' in fault ? this.usersOn.get(fault.bridge) : undefined;
    const title = describeAction(lab, fault);
    const subject = {
      ...('bridge' in fault ? { bridge: fault.bridge } : { link: fault.link }),
      place: 'bridge' in fault ? (this.isCloset(fault.bridge) ? 'closet' : 'switch') : this.placeOf(link),
      ...(usersOnBridge && { usersOnBridge }),
    } as const;
    if (findings.crash !== undefined) {
      const unknown = { outageMs: null, users: 0, usersCutOff: 0, userSeconds: 0, restoreOutageMs: null, affected: [] };
      return { ...title, outcome: 'crashed', ...unknown, why: findings.crash, measured: [], ...subject };
    }

    const affected = this.affectedOf(findings.outages);
    const back = affected.filter(({ outageMs }) => outageMs !== null);
    const sum = (some: AffectedUsers[], each: (users: AffectedUsers) => number): number =>
      some.reduce((total, users) => total + each(users), 0);
    const users = sum(affected, (each) => each.users);
    const usersCutOff = users - sum(back, (each) => each.users);
    const { loop, lastingReasons, passingReasons, ties } = findings;
    const reasons =
      lastingReasons.length + passingReasons.length > 3 ? lastingReasons : [...lastingReasons, ...passingReasons];
    const restoreOutageMs = longestOf([...findings.restoreOutages.values()]);
    const guesses = [
      ...(users > 0 ? tieGuess(ties, 'After this failure, ') : []),
      ...doubtGuess(findings.doubtfulVlans),
      ...('bridge' in fault && this.backedUp.has(fault.bridge) ? [TAKEOVER_GUESS] : []),
      ...(linkConditionAfter(workingLink(), fault).silent.includes(true) && subject.place === 'channel member'
        ? [CHANNEL_GUESS]
        : []),
    ];
    return {
      ...title,
      outcome: outcomeOf(findings, usersCutOff),
      outageMs: back[0]?.outageMs ?? (usersCutOff > 0 ? null : 0),
      users,
      usersCutOff,
      userSeconds: roundMs(sum(back, (each) => (each.users * totalMs(each.outages)) / 1000)),
      restoreOutageMs: restoreOutageMs && roundMs(restoreOutageMs),
      affected,
      why: reasons.join('; ') || (users > 0 ? UNEXPLAINED : harmlessReason(findings, usersOnBridge)),
      measured: [],
      ...subject,
      ...(loop && { loop: { ...loop, durationMs: loop.durationMs && roundMs(loop.durationMs) } }),
      ...(guesses.length > 0 && { guesses }),
    };
  }

  private affectedOf(all: Findings['outages']): AffectedUsers[] {
    const merged = new Map<string, AffectedUsers>();
    for (const [index, exact] of all.toSorted(([one], [other]) => one - other)) {
      const { bridge = '', vlan = 0, count = 0 } = this.plan.users[index] ?? {};
      const outages = exact.map(([fromMs, toMs]): Outage => [roundMs(fromMs), toMs && roundMs(toMs)]);
      const outageMs = longestMs(outages);
      const fresh = { bridge, vlan, users: 0, outageMs: outageMs && roundMs(outageMs), outages };
      if (outageMs !== 0) remembered(merged, JSON.stringify([bridge, vlan, outages]), () => fresh).users += count;
    }
    const rank = ({ outageMs }: AffectedUsers): number => outageMs ?? Number.MAX_VALUE;
    return [...merged.values()].sort((one, other) => rank(other) - rank(one));
  }

  private isCloset(bridge: string): boolean {
    return this.usersOn.has(bridge) && !this.gatewayBridges.has(bridge);
  }

  private placeOf(link: Link | undefined): AssessedFault['place'] {
    const { lab } = this.plan;
    const ends = link?.ends ?? [];
    if (ends.some(({ node }) => nodeOf(lab, node).kind === 'host')) return 'gateway cable';
    const isMember = ends.some(
      ({ node, port }) => linksOf(lab, node).filter((each) => each.link.ends[each.side].port === port).length > 1,
    );
    if (isMember) return 'channel member';
    return ends.filter(({ node }) => this.isCloset(node)).length === 1 ? 'closet uplink' : 'link';
  }
}

function doubtGuess(vlans: readonly number[]): string[] {
  if (vlans.length === 0) return [];
  const list = vlansText(vlans);
  return [
    `Frames may be misled for longer in ${list}, as after a brief loop. Only probes can tell, and none were sent there.`,
  ];
}

function outcomeOf({ loop, settled, strandsUsers }: Findings, usersCutOff: number): AssessedFault['outcome'] {
  if (loop?.durationMs === null) return 'loop';
  if (!settled) return 'not-converged';
  if (usersCutOff === 0) return 'recovered';
  return strandsUsers ? 'not-recovered' : 'partitioned';
}

function harmlessReason({ takeover }: Findings, usersOnBridge: number | undefined): string {
  if (takeover) return `${takeover} forwards as soon as the loss of carrier is seen`;
  if (!usersOnBridge) return "no user's traffic is interrupted";
  return `it takes only its own ${pluralize(usersOnBridge, 'user')} with it, whom no design saves`;
}
