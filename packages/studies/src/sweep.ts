import { NO_OUTAGE_MEASURED, type StepResult, stepTitle, type SweepResult } from '@stplab/measure';
import { LINE_PER_STEP, type StoredJson, writeResultFile } from '@stplab/orchestrator';
import { type Action, describeAction, type Lab } from '@stplab/topology';
import { innerLinks } from './inner-links.ts';
import { DEFAULT_FAILURES, repairOf, singleFaults } from './single-faults.ts';
import { type Part, type PlayedPart, Study, type StudyHooks, type StudyOptions } from './study.ts';
import { SweepJournal } from './sweep-journal.ts';
import { BootChoice, listedSteps, stepsOf } from './sweep-steps.ts';
import { judge, type JudgedFault, ranked } from './sweep-verdict.ts';

export interface SweepOptions extends StudyOptions {
  /** A fault fails if a probe that still has a path is out for longer. */
  maxOutageMs?: number;
}

export interface SweepHooks extends StudyHooks {
  /** Leaves `bridges` empty in the steps that are returned. The run folder has them all, and memory stays small. */
  leaveTreesOnDisk?: boolean;
}

/** One single failure and its restoring. */
interface Failure extends Part {
  action: Action;
}

/** Plays each single failure and its restoring, each in a freshly booted lab so that none colours the next. */
export async function sweep(lab: Lab, options: SweepOptions & SweepHooks = {}): Promise<SweepResult> {
  const study = new Study({ ...lab, scenario: [] }, options, 'process');
  const { folder } = study;
  const journal = folder === null ? null : new SweepJournal(folder);
  const stored = new Map<StepResult, StoredJson>();
  const judged: (JudgedFault | null)[] = [];
  const boots = new BootChoice();

  const keep = (part: PlayedPart<Failure>, index: number): PlayedPart<Failure> => {
    const whole = part.result.steps;
    const listed = new Set(listedSteps(whole, (boot) => boots.offer(boot, index)));
    const steps = whole.map((step) => {
      const kept = options.leaveTreesOnDisk ? { ...step, bridges: {} } : step;
      if (journal && listed.has(step)) stored.set(kept, journal.addStep(step));
      return kept;
    });
    const played = { ...part, result: { ...part.result, steps } };
    const fault = (judged[index] = judge(played, part.action));
    if (fault) journal?.addFault(fault.entry);
    return played;
  };

  try {
    const played = await study.play('sweeping', singleFailures(lab, options.maxOutageMs), keep);
    const steps = stepsOf(played);
    const faults = ranked(
      judged.flatMap((fault) => fault ?? []),
      steps,
    );
    const result: SweepResult = { kind: 'sweep', ...study.headOf(played), faults, steps };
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
