// Decides which steps of a sweep's runs are listed in its result, and in what order. Each fault has a run of its own (a
// `FinishedPart`). A step's `run` field is the number of its repeat.
import { repeatsByStep, type StepResult } from '@stplab/measure';
import type { FinishedPart, StudyPart } from './study.ts';

/**
 * Chooses the one boot that is listed for each repeat, since every run boots the same lab. It is the first boot that
 * failed, or else the first boot.
 */
export class BootChoice {
  private readonly bestBootByRepeat = new Map<number, { ok: boolean; index: number }>();

  /**
   * Offers the boot of the run with this index. Returns whether it is the best choice so far. Boots may be offered in
   * any order.
   */
  offer({ run, ok }: StepResult, index: number): boolean {
    const bestBoot = this.bestBootByRepeat.get(run);
    const isBetter = !bestBoot || (ok === bestBoot.ok ? index < bestBoot.index : !ok);
    if (isBetter) this.bestBootByRepeat.set(run, { ok, index });
    return isBetter;
  }
}

/**
 * Returns the steps of one run to list: the boots that `isBootListed` accepts, the fault, and its repair. The step that
 * drops carrier before a repair is listed only if it failed.
 */
export function listedSteps(steps: readonly StepResult[], isBootListed: (boot: StepResult) => boolean): StepResult[] {
  const [boots = [], faults = [], ...laterSteps] = repeatsByStep(steps);
  return [
    ...boots.filter(isBootListed),
    ...faults,
    ...laterSteps.flat().filter(({ action, ok }) => action === 'restore' || !ok),
  ];
}

/** Returns the steps of a sweep's result. For each repeat there is one boot, then each fault followed by its repair. */
export function stepsOf(finishedParts: readonly FinishedPart<StudyPart>[]): StepResult[] {
  const boots = new BootChoice();
  const repeats: { boot?: StepResult; otherSteps: StepResult[] }[] = [];
  for (const [index, { result }] of finishedParts.entries()) {
    for (const step of listedSteps(result.steps, (boot) => boots.offer(boot, index))) {
      const repeat = (repeats[step.run] ??= { otherSteps: [] });
      if (step.action === 'boot') repeat.boot = step;
      else repeat.otherSteps.push(step);
    }
  }
  return repeats.flatMap(({ boot, otherSteps }) => (boot ? [boot, ...otherSteps] : otherSteps));
}
