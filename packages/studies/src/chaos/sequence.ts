import type { Random } from '@stplab/clock';
import { UsageError } from '@stplab/errors';
import { labTimes } from '@stplab/measure';
import { type Action, applyAction, type Conditions, healthy, type Lab, type Step } from '@stplab/topology';
import { innerLinks } from '../inner-links.ts';
import { type FaultKind, FAULTS } from './faults.ts';

const MOST_MOVES = 6;
const RESTORE_CHANCE = 0.35;
const OVERLAP_CHANCE = 0.5;
const SIMULTANEOUS_CHANCE = 0.1;

/** Draws seeded sequences of faults, and knows which sequences keep to the kinds asked for. */
export class Sequences {
  private readonly draws: ((random: Random) => Action)[];
  private readonly restoresSilently: boolean;
  private readonly settleMs: number;

  constructor(
    private readonly lab: Lab,
    kinds: readonly FaultKind[],
  ) {
    const links = innerLinks(lab);
    this.draws = kinds.flatMap((kind) => {
      if (kind === 'silent-restore') return [];
      const fault = FAULTS[kind];
      if (fault.on === 'bridge') return (random: Random) => fault.draw(random.pick(lab.bridges).name, random);
      return links.length > 0 ? (random: Random) => fault.draw(random.pick(links).index, random) : [];
    });
    if (this.draws.length === 0) throw new UsageError(`the lab has no link between bridges for ${kinds.join(', ')}`);
    this.restoresSilently = kinds.includes('silent-restore');
    this.settleMs = labTimes(lab).settleMs;
  }

  /** Faults pile up, some are restored, and about half of the steps come before the one before has settled. */
  draw(random: Random, length = 1 + random.below(MOST_MOVES)): Step[] {
    const steps: Step[] = [];
    let conditions = healthy(this.lab);
    for (let moves = length; moves > 0; moves--) {
      const repairs = repairsOf(conditions);
      const restores = repairs.length > 0 && random.chance(RESTORE_CHANCE);
      const wanted = restores ? random.pick(repairs) : random.pick(this.draws)(random);
      if (!isPossible(conditions, wanted)) continue;
      const precaution = this.precautionFor(conditions, wanted);
      for (const action of precaution ? [precaution, wanted] : [wanted]) {
        steps.push({ action, expect: [], ...(random.chance(OVERLAP_CHANCE) && { afterMs: this.drawGapMs(random) }) });
        conditions = applyAction(conditions, action);
      }
    }
    return steps;
  }

  /** Whether every step is possible, and none restores a silent fault unasked. */
  allows(steps: readonly Step[]): boolean {
    let conditions = healthy(this.lab);
    for (const { action } of steps) {
      if (!isPossible(conditions, action) || this.precautionFor(conditions, action)) return false;
      conditions = applyAction(conditions, action);
    }
    return true;
  }

  /** What drops carrier before a repair that would join two forwarding ports. */
  private precautionFor(conditions: Conditions, action: Action): Action | null {
    if (this.restoresSilently || !isSilentRestore(conditions, action)) return null;
    if (action.kind === 'restore-link') return { kind: 'cut', link: action.link };
    return action.kind === 'restore-bridge' ? { kind: 'kill', bridge: action.bridge } : null;
  }

  /** Even on a logarithmic scale, since handshakes take milliseconds and timers take tens of seconds. */
  private drawGapMs(random: Random): number {
    return random.chance(SIMULTANEOUS_CHANCE) ? 0 : Math.round(this.settleMs ** random.fraction());
  }
}

/** Whether the action ends a black hole or a freeze while carrier stays up. */
function isSilentRestore({ links, nodes }: Conditions, action: Action): boolean {
  if (action.kind === 'restore-bridge') return nodes.get(action.bridge) === 'frozen';
  const condition = action.kind === 'restore-link' ? links.get(action.link) : undefined;
  return condition !== undefined && !condition.cut && condition.silent.includes(true);
}

function repairsOf({ links, nodes }: Conditions): Action[] {
  return [
    ...[...links.keys()].map((link): Action => ({ kind: 'restore-link', link })),
    ...[...nodes.keys()].map((bridge): Action => ({ kind: 'restore-bridge', bridge })),
  ];
}

function isPossible({ links, nodes }: Conditions, action: Action): boolean {
  if (action.kind === 'restore-link') return links.has(action.link);
  if (action.kind === 'restore-bridge') return nodes.has(action.bridge);
  if (action.kind === 'kill') return nodes.get(action.bridge) !== 'killed';
  if ('bridge' in action) return !nodes.has(action.bridge);
  return !('link' in action && links.get(action.link)?.cut);
}
