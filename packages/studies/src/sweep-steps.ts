// Which steps of its runs a sweep's result lists, and in what order.
import { repeatsByStep, type StepResult } from '@stplab/measure';
import type { Part, PlayedPart } from './study.ts';

/** Every run boots the same lab, so each repeat lists one boot: the first that failed, or else the first. */
export class BootChoice {
  private readonly best = new Map<number, { ok: boolean; index: number }>();

  /** Whether the boot of the run with this index is the one to list, of those offered so far in any order. */
  offer({ run, ok }: StepResult, index: number): boolean {
    const best = this.best.get(run);
    const isBetter = !best || (ok === best.ok ? index < best.index : !ok);
    if (isBetter) this.best.set(run, { ok, index });
    return isBetter;
  }
}

/** Of one run: the boots that `isWanted` takes, the fault and its restoring. A drop of carrier is listed only if it failed. */
export function listedSteps(steps: readonly StepResult[], isWanted: (boot: StepResult) => boolean): StepResult[] {
  const [boots = [], faults = [], ...later] = repeatsByStep(steps);
  return [
    ...boots.filter(isWanted),
    ...faults,
    ...later.flat().filter(({ action, ok }) => action === 'restore' || !ok),
  ];
}

/** For each repeat: one boot, then each fault and its restoring. */
export function stepsOf(played: readonly PlayedPart<Part>[]): StepResult[] {
  const boots = new BootChoice();
  const repeats: { boot?: StepResult; rest: StepResult[] }[] = [];
  for (const [index, { result }] of played.entries()) {
    for (const step of listedSteps(result.steps, (boot) => boots.offer(boot, index))) {
      const repeat = (repeats[step.run] ??= { rest: [] });
      if (step.action === 'boot') repeat.boot = step;
      else repeat.rest.push(step);
    }
  }
  return repeats.flatMap(({ boot, rest }) => (boot ? [boot, ...rest] : rest));
}
