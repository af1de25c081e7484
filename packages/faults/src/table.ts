// Reads the table of faults, and derives the types that depend on it.
import type { Side } from './conditions.ts';
import type { AnyFault, ChaosKind, FailureKind } from './fault.ts';
import * as listed from './faults/index.ts';

type Listed = (typeof listed)[keyof typeof listed];
type KeysOfEach<Part> = Part extends unknown ? keyof Part & string : never;

/** The names that `chaos --faults` takes from the table. */
export type ChaosKindName = KeysOfEach<Listed['chaos']>;
/** The names that `assess --faults` takes. */
export type FailureKindName = KeysOfEach<Listed['failures']>;

/** In an action, `link` is an index into the lab's links, and a null `from` means both directions. */
interface Targets {
  link: { link: number };
  direction: { link: number; from: Side | null };
  bridge: { bridge: string };
}

type ActionOf<Each> = Each extends Listed
  ? { kind: Each['name'] } & Targets[Each['target']] & NonNullable<ReturnType<Each['read']>>
  : never;

/** A fault with its target and its settings. */
export type FaultAction = ActionOf<Listed>;

type KeyTypes<Each> = Each extends Listed
  ? {
      [Key in keyof Each['keys']]: Each['keys'][Key] extends { value: { type: 'whole' | 'decimal' } }
        ? { key: Key; type: number }
        : { key: Key; type: string };
    }[keyof Each['keys']]
  : never;

/** The keys that the faults add to a step of the lab file. A link is named by one word, or by its two ends. */
export type FaultKeysDocument = {
  [Each in Listed as Each['name']]?: Each['target'] extends 'bridge' ? string : string | string[];
} & { [Each in KeyTypes<Listed> as Each['key']]?: Each['type'] };

/**
 * What a seed means in `chaos` depends on the order of the faults, and stored findings name their seeds. So these keep
 * their order, and any others follow them in the order of their names.
 */
const RELEASED_ORDER = ['cut', 'blackhole', 'kill', 'freeze', 'flap', 'impair'];

function rankOf({ name }: AnyFault): number {
  return RELEASED_ORDER.includes(name) ? RELEASED_ORDER.indexOf(name) : RELEASED_ORDER.length;
}

export const FAULTS: readonly AnyFault[] = Object.values<AnyFault>(listed).sort(
  (one, other) => rankOf(one) - rankOf(other) || (one.name < other.name ? -1 : 1),
);

const byName = new Map(FAULTS.map((fault) => [fault.name, fault]));

/** Whether an action is a fault, and not another kind of step such as `restore` or `wait`. */
export function isFault<Other extends { kind: string }>(action: FaultAction | Other): action is FaultAction {
  return byName.has(action.kind);
}

/** Returns the table's entry for an action. */
export function faultOf({ kind }: FaultAction): AnyFault {
  const fault = byName.get(kind);
  if (!fault) throw new RangeError(`there is no fault "${kind}"`);
  return fault;
}

/** Puts an action together. The settings must have come from the same fault, which the compiler cannot see here. */
export function actionOf({ name }: AnyFault, target: Targets[keyof Targets], settings: object): FaultAction {
  return { kind: name, ...target, ...settings } as FaultAction;
}

type Named<Name, Kind> = Kind & { name: Name; fault: AnyFault };

function kindsOf<Name, Kind>(part: (fault: AnyFault) => Record<string, Kind>): Named<Name, Kind>[] {
  return FAULTS.flatMap((fault) =>
    Object.entries(part(fault)).map(([name, kind]) => ({ ...kind, name: name as Name, fault })),
  );
}

export const CHAOS_KINDS = kindsOf<ChaosKindName, ChaosKind<object>>(({ chaos }) => chaos);
export const FAILURE_KINDS = kindsOf<FailureKindName, FailureKind<object>>(({ failures }) => failures);

/** Whether a variant or an action affects one direction of a link only. */
export function isOneWay(variant: object): boolean {
  return 'from' in variant && variant.from !== null;
}

/** Returns the words for a failure, from the `action` and `target` of its result. A one-way target reads `a -> b`. */
export function failureWords({
  action,
  target,
}: {
  action: string;
  target: string;
}): Pick<FailureKind<object>, 'phrase' | 'label'> {
  const kinds = FAILURE_KINDS.filter(({ fault }) => fault.name === action);
  const kind = kinds.find(({ variants }) => variants.some(isOneWay) === target.includes(' -> ')) ?? kinds[0];
  return kind ?? { phrase: `a ${action} of`, label: action };
}
