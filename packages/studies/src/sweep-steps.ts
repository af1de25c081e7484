// Decides which steps of a sweep's runs are listed in its result, and in what order.
import { repeatsByStep, type StepResult } from '@stplab/measure';
import type { FinishedPart, StudyPart } from './study.ts';

/**
 * Chooses the one boot that is listed for each repeat, since every run boots the same lab. It is the first boot that
 * failed, or else the first boot.
 */
export class BootChoice {
  private readonly best = new Map<number, { ok: boolean; index: number }>();

  /**
   * Offers the boot of the run with this index. Returns whether it is the best choice so far. Boots may be offered in
   * any order.
   */
  offer({ run, ok }: StepResult, index: number): boolean {
    const best = this.best.get(run);
    const isBetter = !best || (ok === best.ok ? index < best.index : !ok);
    if (isBetter) this.best.set(run, { ok, index });
    return isBetter;
  }
}

/**
 * Returns the steps of one run to list: the boots that `isWanted` accepts, the fault, and its repair. The carrier drop
 * before a repair is listed only if that step failed.
 */
export function listedSteps(steps: readonly StepResult[], isWanted: (boot: StepResult) => boolean): StepResult[] {
  const [boots = [], faults = [], ...later] = repeatsByStep(steps);
  return [
    ...boots.filter(isWanted),
    ...faults,
    ...later.flat().filter(({ action, ok }) => action === 'restore' || !ok),
  ];
}

/** Returns the steps of a sweep's result. For each repeat there is one boot, then each fault followed by its repair. */
export function stepsOf(finished: readonly FinishedPart<StudyPart>[]): StepResult[] {
  const boots = new BootChoice();
  const repeats: { boot?: StepResult; rest: StepResult[] }[] = [];
  for (const [index, { result }] of finished.entries()) {
    for (const step of listedSteps(result.steps, (boot) => boots.offer(boot, index))) {
      const repeat = (repeats[step.run] ??= { rest: [] });
      if (step.action === 'boot') repeat.boot = step;
      else repeat.rest.push(step);
    }
  }
  return repeats.flatMap(({ boot, rest }) => (boot ? [boot, ...rest] : rest));
}
