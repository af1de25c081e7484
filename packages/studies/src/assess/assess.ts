import { EnvironmentError } from '@stplab/errors';
import { type AssessResult, failsAssessment, pluralize } from '@stplab/measure';
import { requireCount } from '@stplab/orchestrator';
import { type Lab, listed } from '@stplab/topology';
import { Study, type StudyHooks, type StudyOptions } from '../study.ts';
import { Assessment } from './assessment.ts';
import { type AssessedFaultKind, DEFAULT_ASSESSED_FAULTS, readAssessedFaults } from './faults.ts';
import { checkAssessable, type Plan, planAssessment } from './plan.ts';
import { withAlikeMarked } from './ranking.ts';
import { tieGuess } from './ties.ts';

const DEFAULT_TOP = 5;
/** With less work than this, starting threads costs more than they save. */
const LEAST_WORK_FOR_THREADS = 2000;

export interface AssessOptions extends Pick<StudyOptions, 'seed' | 'out' | 'jobs' | 'signal'> {
  /** `cut`, `blackhole` and `kill` unless given. */
  faults?: readonly AssessedFaultKind[];
  /** How many of the worst faults are played again with probes: 5 unless given. */
  top?: number;
  /** Plays those on real processes too. */
  confirm?: boolean;
  /** The assessment fails if users who still have a path are out for longer. */
  maxOutageMs?: number;
}

/** Tries every single failure, and ranks them by their harm to the users. `guesses` are those of reading the network. */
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
    const isSmall = jobs === undefined && plan.faults.length * lab.links.length < LEAST_WORK_FOR_THREADS;
    await assessment.rank(isSmall ? 1 : study.lanes.jobs);
    await assessment.settleDoubts();
    await assessment.prove(top);
    if (options.confirm) await assessment.confirm(top);
  } catch (thrown) {
    if (!(thrown instanceof EnvironmentError)) throw thrown;
    error = thrown.message;
  }

  const { baseline, entries } = assessment;
  const stranded = new Set(baseline?.stranded);
  const faults = withAlikeMarked(
    plan.lab,
    entries.map(({ figures }) => figures),
  );
  const troubles = baseline?.troubles.slice(0, 2).map((trouble) => `Before any failure, ${trouble}.`) ?? [];
  const held = !faults.some((fault) => failsAssessment(fault, maxOutageMs)) && troubles.length === 0;
  const warnings = entries.flatMap(({ proof }) => proof?.replay.warnings ?? []);
  return study.conclude({
    kind: 'assess',
    ...study.head({ held, warnings, error }),
    users: plan.users.reduce((sum, { count }, index) => sum + (stranded.has(index) ? 0 : count), 0),
    goals: plan.goals,
    guesses: [
      ...troubles,
      ...strandedNote(plan, stranded),
      ...plan.guesses,
      ...tieGuess(baseline?.ties ?? []),
      ...(options.guesses ?? []),
    ],
    ...(troubles.length > 0 && { faultyAtRest: troubles[0] }),
    planned: plan.faults.length,
    ...(maxOutageMs !== undefined && { maxOutageMs }),
    faults,
  });
}

function strandedNote({ users }: Plan, stranded: ReadonlySet<number>): string[] {
  const groups = users.filter((_user, index) => stranded.has(index));
  if (groups.length === 0) return [];
  const count = groups.reduce((sum, group) => sum + group.count, 0);
  const places = listed([...new Set(groups.map(({ bridge, vlan }) => `VLAN ${vlan} on ${bridge}`))], 'and', 4);
  return [
    `${pluralize(count, 'user')} cannot reach a gateway even with no failure, and ${count === 1 ? 'is' : 'are'} left out: ${places}.`,
  ];
}
