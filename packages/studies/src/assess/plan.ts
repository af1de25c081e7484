import { UsageError } from '@stplab/errors';
import { labTimes, type VlanGoal } from '@stplab/measure';
import { isPerVlan } from '@stplab/node';
import { DisjointSets } from '@stplab/predict';
import { type Lab, listed } from '@stplab/topology';
import type { SingleFault } from '../single-faults.ts';
import { type AssessedFaultKind, assessedFaults } from './faults.ts';
import { findUsers, type UserGroup } from './users.ts';
import { linksBetweenSwitches, type VlanSet, vlanSets } from './vlan-sets.ts';

/** The largest network that `assess` accepts. docs/assess.md states these limits. */
export const ASSESS_LIMITS = { switches: 2000, vlans: 2000 } as const;

/**
 * Every fault is applied this long after a hello, which is the worst case: a silent failure then takes longest to
 * detect, and the hold timer delays the next BPDU the most.
 */
export const HELLO_PHASE_MS = 100;

/** An address entry that is kept for longer than this is treated as never ageing out. */
const LONGEST_AGEING_MS = 3_600_000;

/** Everything that an assessment decides before it runs a fault. It is plain data, so it can be sent to a thread. */
export interface Plan {
  /** The lab, with hosts added to represent missing users and gateways. Its links keep their original indexes. */
  lab: Lab;
  seed: number;
  faults: SingleFault[];
  users: UserGroup[];
  goals: VlanGoal[];
  sets: VlanSet[];
  /**
   * The least common multiple of all hello times. In a stable network every bridge's behaviour repeats with this
   * period.
   */
  periodMs: number;
  /** A user who is still out this long after a fault is treated as never recovering. */
  recoveryTimeoutMs: number;
  guesses: string[];
}

export function checkAssessable({ name, bridges, vlans, externals: [external] }: Lab): void {
  const throwOverLimit = (amount: number, what: string, limit: number): never => {
    throw new UsageError(`${name} has ${amount} ${what}, and assess accepts at most ${limit}`);
  };
  if (bridges.length > ASSESS_LIMITS.switches) throwOverLimit(bridges.length, 'switches', ASSESS_LIMITS.switches);
  const added = vlans.filter((vlan) => vlan !== 1).length;
  if (added > ASSESS_LIMITS.vlans) throwOverLimit(added, 'VLANs besides VLAN 1', ASSESS_LIMITS.vlans);
  if (external)
    throw new UsageError(`the external "${external.name}" needs real time, but assess runs in a simulation`);
}

export function planAssessment(given: Lab, kinds: readonly AssessedFaultKind[], seed: number): Plan {
  const impairedLinks = given.links.filter(({ impairments }) =>
    Object.keys(impairments).some((key) => key !== 'delayMs'),
  );
  const links = given.links.map((link) => {
    const { delayMs } = link.impairments;
    return impairedLinks.includes(link) ? { ...link, impairments: delayMs ? { delayMs } : {} } : link;
  });
  const { lab, users, goals, guesses } = findUsers({ ...given, links, probes: [], expect: [], scenario: [] });
  if (impairedLinks.length > 0) {
    const names = listed(
      impairedLinks.map(({ text }) => text),
      'and',
      3,
    );
    guesses.push(
      `Only the delay of ${names} is simulated. Loss, jitter and other impairments can make an outage longer.`,
    );
  }
  guesses.push(...separatePartsNote(lab));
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
    recoveryTimeoutMs: Math.min(ageingMs, LONGEST_AGEING_MS) + 4 * labTimes(lab).settleMs,
    guesses,
  };
}

/**
 * Returns a note if the network is in several unconnected parts. Cables are then probably missing from the input, which
 * would make it seem that little can fail.
 */
function separatePartsNote(lab: Lab): string[] {
  const parts = new DisjointSets<string>();
  for (const { ends } of linksBetweenSwitches(lab)) parts.join(ends[0].node, ends[1].node);
  const oneOfEach = [...new Map(lab.bridges.map(({ name }) => [parts.find(name), name])).values()];
  if (oneOfEach.length < 2) return [];
  return [
    `No cables join ${listed(oneOfEach, 'and', 4)}, so they are assessed as separate networks. Some cabling may be missing.`,
  ];
}

/** Rounds a duration up to a whole number of the plan's periods. */
export function wholePeriodsMs({ periodMs }: Plan, durationMs: number): number {
  return periodMs * Math.ceil(durationMs / periodMs);
}

function leastCommonMultiple(one: number, other: number): number {
  let multiple = one;
  while (multiple % other !== 0) multiple += one;
  return multiple;
}
