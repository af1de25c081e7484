// An assessment has four stages, which `Assessment` runs:
//   1. Estimate. The network is split into slices (sets of VLANs that cannot affect each other). Each fault is
//      simulated in the slices that it affects, and the outages are computed from the bridges' events, without probes.
//   2. Where events cannot show what the address tables hold, the fault is run again with probes.
//   3. Verify. The worst faults are run again in full simulated labs with probes, which can correct their figures.
//   4. Confirm, if asked. The worst faults are run once more on real processes.
import { EnvironmentError } from '@stplab/errors';
import { type AssessResult, failsAssessment, pluralize } from '@stplab/measure';
import { requireCount } from '@stplab/orchestrator';
import { type Lab, listed } from '@stplab/topology';
import { Study, type StudyHooks, type StudyOptions } from '../study.ts';
import { Assessment } from './assessment.ts';
import { type AssessedFaultKind, DEFAULT_ASSESSED_FAULTS, readAssessedFaults } from './faults.ts';
import { checkAssessable, type Plan, planAssessment } from './plan.ts';
import { markSimilarFaults } from './ranking.ts';
import { tieGuess } from './ties.ts';

/** How many of the worst faults are run again with probes, unless `top` is given. */
const DEFAULT_TOP = 5;
/** Below this amount of work (faults × links), starting threads costs more time than it saves. */
const MIN_WORK_FOR_THREADS = 2000;

/** The options of `assess`. */
export interface AssessOptions extends Pick<StudyOptions, 'seed' | 'out' | 'jobs' | 'signal'> {
  /** The kinds of fault to try. The default is `cut`, `blackhole` and `kill`. */
  faults?: readonly AssessedFaultKind[];
  /** How many of the worst faults to run again with probes. The default is 5. */
  top?: number;
  /** Whether to run those worst faults on real processes too. */
  confirm?: boolean;
  /** The assessment fails if users who still have a path have a longer outage than this. */
  maxOutageMs?: number;
}

/**
 * Tries every single failure, and ranks the failures by how much they hurt the users. `options.guesses` are the
 * assumptions that were made while importing the network.
 */
export async function assess(
  lab: Lab,
  options: AssessOptions & StudyHooks & { guesses?: string[] } = {},
): Promise<AssessResult> {
  const { top = DEFAULT_TOP, maxOutageMs, seed, out, jobs, signal } = options;
  requireCount('top', top, 0);
  const kinds = readAssessedFaults(options.faults ?? DEFAULT_ASSESSED_FAULTS);
  checkAssessable(lab);
  const study = new Study({ ...lab, scenario: [] }, { seed, out, jobs, signal }, 'sim');
  const plan = planAssessment(lab, kinds, study.seed);
  const assessment = new Assessment(plan, study, options);
  let error: string | undefined;
  try {
    const isSmall = jobs === undefined && plan.faults.length * lab.links.length < MIN_WORK_FOR_THREADS;
    await assessment.estimateAll(isSmall ? 1 : study.pool.jobs);
    await assessment.probeUncertainVlans();
    await assessment.verify(top);
    if (options.confirm) await assessment.confirm(top);
  } catch (thrown) {
    if (!(thrown instanceof EnvironmentError)) throw thrown;
    error = thrown.message;
  }

  const { baseline, records } = assessment;
  const unservedUsers = new Set(baseline?.unservedUsers);
  const faults = markSimilarFaults(
    plan.lab,
    records.map(({ figures }) => figures),
  );
  const problems = baseline?.problems.slice(0, 2).map((problem) => `Before any failure, ${problem}.`) ?? [];
  const passed = !faults.some((fault) => failsAssessment(fault, maxOutageMs)) && problems.length === 0;
  const warnings = records.flatMap(({ verification }) => verification?.replay.warnings ?? []);
  return study.saveResult({
    kind: 'assess',
    ...study.head({ passed, warnings, error }),
    users: plan.users.reduce((sum, { count }, index) => sum + (unservedUsers.has(index) ? 0 : count), 0),
    goals: plan.goals,
    guesses: [
      ...problems,
      ...unservedUsersNote(plan, unservedUsers),
      ...plan.guesses,
      ...tieGuess(baseline?.ties ?? []),
      ...(options.guesses ?? []),
    ],
    ...(problems.length > 0 && { faultyAtRest: problems[0] }),
    planned: plan.faults.length,
    ...(maxOutageMs !== undefined && { maxOutageMs }),
    faults,
  });
}

/** Returns a note that names the users who cannot reach a gateway even when nothing has failed. */
function unservedUsersNote({ users }: Plan, unservedUsers: ReadonlySet<number>): string[] {
  const groups = users.filter((_user, index) => unservedUsers.has(index));
  if (groups.length === 0) return [];
  const count = groups.reduce((sum, group) => sum + group.count, 0);
  const places = listed([...new Set(groups.map(({ bridge, vlan }) => `VLAN ${vlan} on ${bridge}`))], 'and', 4);
  return [
    `${pluralize(count, 'user')} cannot reach a gateway even when nothing has failed, and ${count === 1 ? 'is' : 'are'} left out: ${places}.`,
  ];
}
