import { UsageError } from '@stplab/errors';
import { labTimes, type VlanGoal } from '@stplab/measure';
import { isPerVlan } from '@stplab/node';
import { DisjointSets } from '@stplab/predict';
import { type Lab, listed } from '@stplab/topology';
import type { SingleFault } from '../single-faults.ts';
import { type AssessedFaultKind, assessedFaults } from './faults.ts';
import { findUsers, type UserGroup } from './users.ts';
import { linksBetweenSwitches, type VlanSet, vlanSets } from './vlan-sets.ts';

/** Stated in docs/assess.md. */
export const ASSESS_LIMITS = { switches: 2000, vlans: 2000 } as const;

/** Just after a hello, a silent failure takes longest to notice, and the hold timer delays news the most. */
export const HELLO_PHASE_MS = 100;

/** An entry that is kept for longer than this counts as one that never ages out. */
const LONGEST_AGEING_MS = 3_600_000;

/** All that an assessment decides before it plays a fault. It is plain data, so that it can cross to a thread. */
export interface Plan {
  /** With the hosts that stand in for missing users and gateways. Its links keep their indexes. */
  lab: Lab;
  seed: number;
  faults: SingleFault[];
  users: UserGroup[];
  goals: VlanGoal[];
  sets: VlanSet[];
  /** At rest, every bridge repeats itself after this time. */
  periodMs: number;
  /** A user who is still out this long after a fault never comes back. */
  patienceMs: number;
  guesses: string[];
}

export function checkAssessable({ name, bridges, vlans, externals: [external] }: Lab): void {
  const over = (amount: number, what: string, limit: number): never => {
    throw new UsageError(`${name} has ${amount} ${what}, and assess takes at most ${limit}`);
  };
  if (bridges.length > ASSESS_LIMITS.switches) over(bridges.length, 'switches', ASSESS_LIMITS.switches);
  const added = vlans.filter((vlan) => vlan !== 1).length;
  if (added > ASSESS_LIMITS.vlans) over(added, 'VLANs besides VLAN 1', ASSESS_LIMITS.vlans);
  if (external) throw new UsageError(`the external "${external.name}" needs the wall clock, and assess runs under sim`);
}

export function planAssessment(given: Lab, kinds: readonly AssessedFaultKind[], seed: number): Plan {
  const chancy = given.links.filter(({ impairments }) => Object.keys(impairments).some((key) => key !== 'delayMs'));
  const links = given.links.map((link) => {
    const { delayMs } = link.impairments;
    return chancy.includes(link) ? { ...link, impairments: delayMs ? { delayMs } : {} } : link;
  });
  const { lab, users, goals, guesses } = findUsers({ ...given, links, probes: [], expect: [], scenario: [] });
  if (chancy.length > 0) {
    const names = listed(
      chancy.map(({ text }) => text),
      'and',
      3,
    );
    guesses.push(`Only the delay of ${names} is played. Loss, jitter and the like can make an outage longer.`);
  }
  guesses.push(...separateParts(lab));
  const hellosS = lab.bridges.flatMap(({ config }) =>
    (isPerVlan(config.protocol) ? config.vlans : [config]).map(({ helloS }) => helloS),
  );
  const ageingMs = lab.bridges.reduce((most, { config }) => Math.max(most, 1000 * config.ageingS), 0);
  return {
    lab,
    seed,
    faults: assessedFaults(lab, kinds),
    users,
    goals,
    sets: vlanSets(lab),
    periodMs: 1000 * [...new Set(hellosS)].reduce(leastCommonMultiple, 1),
    patienceMs: Math.min(ageingMs, LONGEST_AGEING_MS) + 4 * labTimes(lab).settleMs,
    guesses,
  };
}

/** Cables that are missing from the input look like a network in which little can fail. */
function separateParts(lab: Lab): string[] {
  const parts = new DisjointSets<string>();
  for (const { ends } of linksBetweenSwitches(lab)) parts.join(ends[0].node, ends[1].node);
  const oneOfEach = [...new Map(lab.bridges.map(({ name }) => [parts.find(name), name])).values()];
  if (oneOfEach.length < 2) return [];
  return [
    `No cables join ${listed(oneOfEach, 'and', 4)}, so they are assessed as separate networks. Some cabling may be missing.`,
  ];
}

/** The first whole number of periods that is no less than a time. */
export function wholePeriodsMs({ periodMs }: Plan, durationMs: number): number {
  return periodMs * Math.ceil(durationMs / periodMs);
}

function leastCommonMultiple(one: number, other: number): number {
  let multiple = one;
  while (multiple % other !== 0) multiple += one;
  return multiple;
}
