import {
  distributionOf,
  FAULT_OUTCOMES,
  type FaultOutcome,
  repeatsByStep,
  type StepResult,
  stepTitle,
  type SweepResult,
  type SweptFault,
} from '@stplab/measure';
import { type Action, describeAction, type Lab, type Step } from '@stplab/topology';
import { innerLinks } from './inner-links.ts';
import { type Part, type PlayedPart, Study, type StudyHooks, type StudyOptions } from './study.ts';

/** Long enough for both ends to see carrier go. */
const CARRIER_DROP_MS = 1000;

export interface SweepOptions extends StudyOptions {
  /** A fault fails if a probe that still has a path is out for longer. */
  maxOutageMs?: number;
}

type Verdict = Pick<SweptFault, 'outcome' | 'outageMs'>;

/** Plays each single failure and its restoring, each in a freshly booted lab so that none colours the next. */
export async function sweep(lab: Lab, options: SweepOptions & StudyHooks = {}): Promise<SweepResult> {
  const study = new Study({ ...lab, scenario: [] }, options, 'process');
  const played = await study.play('sweeping', singleFailures(lab, options.maxOutageMs));
  const steps = stepsOf(played);
  const positions = new Map(steps.map((step, index) => [step, index]));
  const faults = played.flatMap((part) => faultOf(part, positions) ?? []).sort(worstFirst);
  return study.conclude({ kind: 'sweep', ...study.headOf(played), faults, steps });
}

export function singleFailures(lab: Lab, maxOutageMs?: number): Part[] {
  const part = (action: Action, ...restoring: Omit<Step, 'expect'>[]): Part => {
    const fault = { action, expect: maxOutageMs === undefined ? [] : [{ maxOutageMs }] };
    const scenario = [fault, ...restoring.map((step) => ({ ...step, expect: [] }))];
    return {
      title: stepTitle(describeAction(lab, action)),
      lab: { ...lab, scenario },
      shortcuts: { skipKnownProbes: true },
    };
  };
  const ofLinks = innerLinks(lab).flatMap(({ index: link }) => {
    const cut: Action = { kind: 'cut', link };
    const restore: Action = { kind: 'restore-link', link };
    // Both ends of a black hole come to forward, so carrier drops before it is restored.
    const silent = part(
      { kind: 'blackhole', link, from: null },
      { action: cut },
      { action: restore, afterMs: CARRIER_DROP_MS },
    );
    return [part(cut, { action: restore }), silent];
  });
  const ofBridges = lab.bridges.map(({ name: bridge }) =>
    part({ kind: 'kill', bridge }, { action: { kind: 'restore-bridge', bridge } }),
  );
  return [...ofLinks, ...ofBridges];
}

/** For each repeat: one boot, then each fault and its restoring. A drop of carrier is listed only if it failed. */
function stepsOf(played: PlayedPart<Part>[]): StepResult[] {
  const repeats: { boot?: StepResult; rest: StepResult[] }[] = [];
  for (const { result } of played) {
    for (const [position, steps] of repeatsByStep(result.steps).entries()) {
      for (const step of steps) {
        const repeat = (repeats[step.run] ??= { rest: [] });
        if (position === 0 && (!repeat.boot || (repeat.boot.ok && !step.ok))) repeat.boot = step;
        if (position === 1 || (position > 1 && (step.action === 'restore' || !step.ok))) repeat.rest.push(step);
      }
    }
  }
  return repeats.flatMap(({ boot, rest }) => (boot ? [boot, ...rest] : rest));
}

/** Null if the run was stopped before its fault. */
function faultOf({ result, folder }: PlayedPart<Part>, positions: Map<StepResult, number>): SweptFault | null {
  const [[boot] = [], repeats = []] = repeatsByStep(result.steps);
  const verdicts = repeats.map((step) => ({ step, ...verdictOf(step, boot) }));
  const [worst] = verdicts.sort((one, other) => Number(one.step.ok) - Number(other.step.ok) || worstFirst(one, other));
  if (!worst) return null;
  const { step, outcome, outageMs } = worst;
  const restores = result.steps.filter(({ action }) => action === 'restore');
  const restore = restores.find(({ ok }) => !ok) ?? restores.find(({ run }) => run === step.run);
  const outages = repeats.length > 1 && distributionOf(verdicts.flatMap((verdict) => verdict.outageMs ?? []));
  return {
    action: step.action,
    target: step.target,
    outcome,
    outageMs,
    step: positions.get(step) ?? 0,
    restoreStep: (restore && positions.get(restore)) ?? null,
    ...(outages && { outages }),
    ...(folder && { folder }),
  };
}

function verdictOf(step: StepResult, boot: StepResult | undefined): Verdict {
  // Hosts that never had a path say nothing about a fault.
  const probes = step.probes.filter((_probe, index) => boot?.probes[index]?.connected !== false);
  const lost = probes.filter(({ reachable }) => !reachable);
  const outagesMs = probes.filter(({ reachable }) => reachable).map(({ outageMs }) => outageMs);
  const applies: Record<FaultOutcome, boolean> = {
    loop: step.loops > 0,
    'not-converged': step.converged === false && !lost.some(({ connected }) => connected !== false),
    'not-recovered': lost.some(({ connected }) => connected !== false),
    partitioned: lost.length > 0,
    recovered: true,
  };
  return {
    outcome: FAULT_OUTCOMES.find((outcome) => applies[outcome]) ?? 'recovered',
    outageMs: outagesMs.length > 0 ? Math.max(...outagesMs) : null,
  };
}

function worstFirst(one: Verdict, other: Verdict): number {
  const byOutcome = FAULT_OUTCOMES.indexOf(one.outcome) - FAULT_OUTCOMES.indexOf(other.outcome);
  return byOutcome || (other.outageMs ?? Number.MAX_VALUE) - (one.outageMs ?? Number.MAX_VALUE);
}
