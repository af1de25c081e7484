import { NO_OUTAGE_MEASURED, type StepResult, stepTitle, type SweepResult } from '@stplab/measure';
import { LINE_PER_STEP, type StoredJson, writeResultFile } from '@stplab/orchestrator';
import { type Action, describeAction, type Lab } from '@stplab/topology';
import { innerLinks } from './inner-links.ts';
import { DEFAULT_FAILURES, repairOf, singleFaults } from './single-faults.ts';
import { type FinishedPart, Study, type StudyHooks, type StudyOptions, type StudyPart } from './study.ts';
import { SweepJournal } from './sweep-journal.ts';
import { BootChoice, listedSteps, stepsOf } from './sweep-steps.ts';
import { judge, type JudgedFault, ranked } from './sweep-verdict.ts';

/** The options of `sweep`. */
export interface SweepOptions extends StudyOptions {
  /** A fault fails if a probe that still has a path has a longer outage than this. */
  maxOutageMs?: number;
}

export interface SweepHooks extends StudyHooks {
  /**
   * Leaves `bridges` empty in the steps that are returned, to save memory. The files in the run folder still have it.
   */
  leaveTreesOnDisk?: boolean;
}

/** The run that tries one failure and its repair. */
interface Failure extends StudyPart {
  action: Action;
}

/** Runs each single failure and its repair. Each gets a freshly booted lab, so that it cannot affect the next. */
export async function sweep(lab: Lab, options: SweepOptions & SweepHooks = {}): Promise<SweepResult> {
  const study = new Study({ ...lab, scenario: [] }, options, 'process');
  const { folder } = study;
  const journal = folder === null ? null : new SweepJournal(folder);
  const stored = new Map<StepResult, StoredJson>();
  const judged: (JudgedFault | null)[] = [];
  const boots = new BootChoice();

  const keep = (part: FinishedPart<Failure>, index: number): FinishedPart<Failure> => {
    const whole = part.result.steps;
    const listed = new Set(listedSteps(whole, (boot) => boots.offer(boot, index)));
    const steps = whole.map((step) => {
      const kept = options.leaveTreesOnDisk ? { ...step, bridges: {} } : step;
      if (journal && listed.has(step)) stored.set(kept, journal.addStep(step));
      return kept;
    });
    const finished = { ...part, result: { ...part.result, steps } };
    const fault = (judged[index] = judge(finished, part.action));
    if (fault) journal?.addFault(fault.entry);
    return finished;
  };

  try {
    const finished = await study.runParts('sweeping', singleFailures(lab, options.maxOutageMs), keep);
    const steps = stepsOf(finished);
    const faults = ranked(
      judged.flatMap((fault) => fault ?? []),
      steps,
    );
    const result: SweepResult = { kind: 'sweep', ...study.headOf(finished), faults, steps };
    if (lab.probes.length === 0) result.warnings.unshift(NO_OUTAGE_MEASURED);
    if (folder !== null)
      writeResultFile(folder, { ...result, steps: steps.map((step) => stored.get(step)) }, LINE_PER_STEP);
    journal?.remove();
    return result;
  } finally {
    journal?.close();
  }
}

export function singleFailures(lab: Lab, maxOutageMs?: number): Failure[] {
  const expect = maxOutageMs === undefined ? [] : [{ maxOutageMs }];
  return singleFaults(lab, DEFAULT_FAILURES, innerLinks(lab)).map((action) => ({
    title: stepTitle(describeAction(lab, action)),
    lab: { ...lab, scenario: [{ action, expect }, ...repairOf(action)] },
    action,
    shortcuts: { skipKnownProbes: true, compactResult: true },
  }));
}
