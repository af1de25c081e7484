// This file reads the definitions of all the faults, and derives lists and types from them. A fault is something that
// can be done to a link or a bridge, such as `blackhole`. A variant is a fault with its settings and direction chosen,
// and an action is a variant applied to one target. A fault also names the ways in which it can be tried automatically:
// a chaos kind gives `chaos` a random variant, and a failure kind gives `sweep` and `assess` a fixed list of variants.
import type { Side } from './conditions.ts';
import type { AnyFault, ChaosKind, FailureKind } from './fault.ts';
import * as definitions from './faults/index.ts';

type FaultDefinition = (typeof definitions)[keyof typeof definitions];
type KeysOfEach<Part> = Part extends unknown ? keyof Part & string : never;

/** The names that `chaos --faults` takes from the table. */
export type ChaosKindName = KeysOfEach<FaultDefinition['chaos']>;
/** The names that `assess --faults` takes. */
export type FailureKindName = KeysOfEach<FaultDefinition['failures']>;

/** In an action, `link` is an index into the lab's links, and a null `from` means both directions. */
interface Targets {
  link: { link: number };
  direction: { link: number; from: Side | null };
  bridge: { bridge: string };
}

type ActionOf<Each> = Each extends FaultDefinition
  ? { kind: Each['name'] } & Targets[Each['target']] & NonNullable<ReturnType<Each['read']>>
  : never;

/** A fault with its target and its settings. */
export type FaultAction = ActionOf<FaultDefinition>;

/** Each key of each fault, with the type that its value has in a lab file. */
type KeyTypes<Each> = Each extends FaultDefinition
  ? {
      [Key in keyof Each['keys']]: Each['keys'][Key] extends { value: { type: 'whole' | 'decimal' } }
        ? { key: Key; type: number }
        : { key: Key; type: string };
    }[keyof Each['keys']]
  : never;

/** The keys that the faults add to a step of the lab file. A link is named by one word, or by its two ends. */
export type FaultKeysDocument = {
  [Each in FaultDefinition as Each['name']]?: Each['target'] extends 'bridge' ? string : string | string[];
} & { [Each in KeyTypes<FaultDefinition> as Each['key']]?: Each['type'] };

/**
 * `chaos` picks faults by their position in `FAULTS`, so a new order would make a saved seed give different faults. The
 * faults below therefore keep this order, and any newer ones follow them alphabetically.
 */
const FIXED_ORDER = ['cut', 'blackhole', 'kill', 'freeze', 'flap', 'impair'];

function rankOf({ name }: AnyFault): number {
  return FIXED_ORDER.includes(name) ? FIXED_ORDER.indexOf(name) : FIXED_ORDER.length;
}

export const FAULTS: readonly AnyFault[] = Object.values<AnyFault>(definitions).sort(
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

/** Builds an action. The settings must belong to the given fault, which the compiler cannot check here. */
export function actionOf({ name }: AnyFault, target: Targets[keyof Targets], settings: object): FaultAction {
  return { kind: name, ...target, ...settings } as FaultAction;
}

type NamedKind<Name, Kind> = Kind & { name: Name; fault: AnyFault };

function kindsOf<Name, Kind>(part: (fault: AnyFault) => Record<string, Kind>): NamedKind<Name, Kind>[] {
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

/**
 * Returns the words that reports use for a failure, from the `action` and `target` of its result. The target of a
 * one-way failure has the form `a -> b`.
 */
export function failureWords({
  action,
  target,
}: {
  action: string;
  target: string;
}): Pick<FailureKind<object>, 'phraseBeforeTarget' | 'shortName'> {
  const kinds = FAILURE_KINDS.filter(({ fault }) => fault.name === action);
  const kind = kinds.find(({ variants }) => variants.some(isOneWay) === target.includes(' -> ')) ?? kinds[0];
  return kind ?? { phraseBeforeTarget: `a ${action} of`, shortName: action };
}
