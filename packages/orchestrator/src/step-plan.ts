import { type CarrierChange, carrierChangesOf, isFault } from '@stplab/faults';
import { type Action, applyAction, type Conditions, type Link, linksOf } from '@stplab/topology';

/** A link whose carrier drops as a step begins, and then changes at these times. */
interface Flap {
  link: number;
  changes: CarrierChange[];
}

/**
 * Everything that a step does. `conditions` holds the configuration and the faults in force after the step. The other
 * fields describe actions that happen only once or for a while.
 */
export interface StepPlan {
  conditions: Conditions;
  restoredLinks: Link[];
  /** The ports that must check again whether their neighbour speaks RSTP (the standard's `mcheck`). */
  mchecks: Extract<Action, { kind: 'mcheck' }>[];
  flaps: Flap[];
  /** The step lasts at least this long. */
  durationMs: number;
  /** False if the step only observes the lab. */
  changesNetwork: boolean;
}

/** Works out what a step will do. A null action stands for the boot. */
export function planStep(before: Conditions, action: Action | null): StepPlan {
  const parts = action ? flatten(action) : [];
  const { lab } = before;
  const flaps = parts.flatMap((part): Flap[] => {
    if (!isFault(part) || !('link' in part)) return [];
    const changes = carrierChangesOf(part);
    return changes.length > 0 ? [{ link: part.link, changes }] : [];
  });
  const waitsMs = parts.map((part) => (part.kind === 'wait' ? part.durationMs : 0));
  return {
    conditions: action ? applyAction(before, action) : before,
    restoredLinks: parts.flatMap((part) => {
      if (part.kind === 'restore-link') return lab.links[part.link] ?? [];
      return part.kind === 'restore-bridge' ? linksOf(lab, part.bridge).map(({ link }) => link) : [];
    }),
    mchecks: parts.filter((part) => part.kind === 'mcheck'),
    flaps,
    durationMs: Math.max(0, ...waitsMs, ...flaps.map(({ changes }) => changes.at(-1)?.afterMs ?? 0)),
    changesNetwork: !action || parts.some(({ kind }) => kind !== 'wait'),
  };
}

function flatten(action: Action): Action[] {
  return action.kind === 'together' ? action.actions.flatMap(flatten) : [action];
}

/** Hands out the changes of carrier of a step's flaps as they become due. */
export class FlapSchedule {
  /** `next` is the index of a flap's first change that has not been handed out. */
  private readonly flaps: (Flap & { next: number })[];

  constructor(
    flaps: readonly Flap[],
    private readonly startMs: number,
  ) {
    this.flaps = flaps.map((flap) => ({ ...flap, next: 0 }));
  }

  get nextMs(): number {
    return Math.min(...this.flaps.map(({ changes, next }) => this.startMs + (changes[next]?.afterMs ?? Infinity)));
  }

  /** Returns at most one change for each link, so that a caller who is late still makes every change. */
  takeDue(nowMs: number): { link: number; down: boolean }[] {
    return this.flaps.flatMap((flap) => {
      const change = flap.changes[flap.next];
      if (!change || this.startMs + change.afterMs > nowMs) return [];
      flap.next++;
      return { link: flap.link, down: change.down };
    });
  }
}
