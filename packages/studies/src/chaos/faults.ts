import type { Random } from '@stplab/clock';
import { UsageError } from '@stplab/errors';
import type { Action, Side } from '@stplab/topology';

export const DEFAULT_FAULTS = ['cut', 'blackhole', 'one-way', 'kill', 'freeze', 'flap'] as const;
export const FAULT_KINDS = [...DEFAULT_FAULTS, 'loss', 'delay', 'priority', 'silent-restore'] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

type Fault =
  | { on: 'link'; draw(link: number, random: Random): Action }
  | { on: 'bridge'; draw(bridge: string, random: Random): Action };

const SIDES: Side[] = [0, 1];
const FLAP_PERIODS_MS = [20, 200, 1000, 5000];
const LOSSES = [0.01, 0.1, 0.3, 0.6];
const DELAYS_MS = [2, 20, 200];

/** `silent-restore` is no fault of its own: it lets a silent fault be restored while carrier stays up. */
export const FAULTS: Record<Exclude<FaultKind, 'silent-restore'>, Fault> = {
  cut: { on: 'link', draw: (link) => ({ kind: 'cut', link }) },
  blackhole: { on: 'link', draw: (link) => ({ kind: 'blackhole', link, from: null }) },
  'one-way': { on: 'link', draw: (link, random) => ({ kind: 'blackhole', link, from: random.pick(SIDES) }) },
  kill: { on: 'bridge', draw: (bridge) => ({ kind: 'kill', bridge }) },
  freeze: { on: 'bridge', draw: (bridge) => ({ kind: 'freeze', bridge }) },
  flap: {
    on: 'link',
    draw: (link, random) => ({
      kind: 'flap',
      link,
      periodMs: random.pick(FLAP_PERIODS_MS),
      count: 1 + random.below(5),
    }),
  },
  loss: {
    on: 'link',
    draw: (link, random) => ({ kind: 'impair', link, from: null, impairments: { loss: random.pick(LOSSES) } }),
  },
  delay: {
    on: 'link',
    draw(link, random) {
      const delayMs = random.pick(DELAYS_MS);
      return { kind: 'impair', link, from: null, impairments: { delayMs, jitterMs: delayMs / 2 } };
    },
  },
  priority: {
    on: 'bridge',
    draw: (bridge, random) => ({ kind: 'set', bridge, to: { priority: 4096 * random.below(16) } }),
  },
};

/** In a fixed order, so that a seed means the same however they were listed. */
export function readFaultKinds(names: readonly string[]): FaultKind[] {
  const unknown = names.find((name) => !FAULT_KINDS.some((kind) => kind === name));
  if (unknown !== undefined)
    throw new UsageError(`"${unknown}" is not a kind of fault; the kinds are ${FAULT_KINDS.join(', ')}`);
  const kinds = FAULT_KINDS.filter((kind) => names.includes(kind));
  if (kinds.every((kind) => kind === 'silent-restore'))
    throw new UsageError('name at least one fault, such as cut or blackhole');
  return kinds;
}
