// The parts of a fault. The lab file's schema, the commands, the live view and the studies all read them.
import type { Random } from '@stplab/clock';
import type { DirectionCondition, LinkCondition, NodeCondition, Side } from './conditions.ts';

/** What a fault acts on: a whole link, one or both of its directions, or a bridge. */
export type Target = 'link' | 'direction' | 'bridge';

/** The kinds of value that a key can take. Each is read as a number: milliseconds, a fraction of 1, or bits a second. */
export type ValueType =
  | { type: 'duration'; leastMs?: number }
  | { type: 'percentage' }
  | { type: 'bit-rate' }
  | { type: 'whole' | 'decimal'; least: number; most: number };

/** A key that goes beside a fault in a step. It is also an option of the fault's command, and a field in the live view. */
export interface FaultKey {
  value: ValueType;
  /** The word for the value in `--help`, such as `time`. */
  placeholder: string;
  help: string;
  /** A value as a user would type it. */
  example: string;
}

/** The values that a step gives for a fault's keys. */
export type KeyValues<Key extends string> = Partial<Record<Key, number>>;

/** The condition that a fault changes, by its target. A bridge that is running has no condition. */
interface Effects<Settings> {
  link: { effect(before: LinkCondition, settings: Settings): LinkCondition };
  direction: { effect(before: DirectionCondition, settings: Settings): DirectionCondition };
  bridge: { effect(before: NodeCondition | undefined, settings: Settings): NodeCondition };
}

/** A fault's settings, and for a fault with a direction the side whose frames it affects. Null means both sides. */
export type Variant<On extends Target, Settings> = Settings &
  (On extends 'direction' ? { from: Side | null } : unknown);

/** A form of the fault that `chaos --faults` can name. */
export interface ChaosKind<Drawn> {
  isDefault: boolean;
  draw(random: Random): Drawn;
}

/** A form of the fault that counts as a single failure, which `assess --faults` can name. */
export interface FailureKind<Tried> {
  /** Whether `sweep` tries it, and `assess` does without `--faults`. */
  isDefault: boolean;
  /** Each of these is tried on every link or bridge. */
  variants: readonly Tried[];
  /** The words that go before the target in a sentence, such as `a cut of`. */
  phrase: string;
  /** A short name for a table, such as `cable cut`. */
  label: string;
}

/** A change of carrier during a step. */
export interface CarrierChange {
  /** The time since the step began. */
  afterMs: number;
  down: boolean;
}

export interface FaultWording {
  /** One line for `stplab --help`. */
  help: string;
  /** Arguments for the command's examples. */
  examples: readonly string[];
  /** The text of its button in the live view. */
  button: string;
  /** The heading of its form in the live view, if it has keys. The button's text is the default. */
  formTitle?: string;
}

type Keys = Record<string, FaultKey>;

/** All that a fault has besides its effect. `Settings` is what its action holds besides the kind and the target. */
export interface FaultParts<
  Name extends string,
  On extends Target,
  Own extends Keys,
  Settings,
  Chaos extends string,
  Failure extends string,
> {
  /** The key of its step, the name of its command, and the `action` in results. */
  name: Name;
  target: On;
  keys: Own;
  /** Returns the settings that a step's keys give, or undefined if the step needs a key and has none. */
  read(values: KeyValues<keyof Own & string>): Settings | undefined;
  /** The reverse of `read`, for writing a lab file. */
  write(settings: Settings): KeyValues<keyof Own & string>;
  wording: FaultWording;
  chaos: Record<Chaos, ChaosKind<Variant<On, NoInfer<Settings>>>>;
  failures: Record<Failure, FailureKind<Variant<On, NoInfer<Settings>>>>;
  /** For a fault that drops a link's carrier for a while. Carrier drops as the step begins, and these changes follow. */
  carrierChanges?(settings: Settings): CarrierChange[];
  /** Returns milder settings, which `chaos` tries when it simplifies a sequence that it has found. */
  milder?(settings: Settings): NoInfer<Settings>[];
}

export type Fault<
  Name extends string,
  On extends Target,
  Own extends Keys,
  Settings,
  Chaos extends string,
  Failure extends string,
> = FaultParts<Name, On, Own, Settings, Chaos, Failure> & Effects<Settings>[On];

/** A fault of the table, for code that treats them all alike. */
export type AnyFault = { [On in Target]: Fault<string, On, Keys, object, string, string> }[Target];

/** Checks that a fault has all its parts, and keeps the types of its name and keys for the table. */
export function defineFault<
  Name extends string,
  On extends Target,
  const Own extends Keys,
  Settings extends object,
  Chaos extends string = never,
  Failure extends string = never,
>(fault: Fault<Name, On, Own, Settings, Chaos, Failure>): Fault<Name, On, Own, Settings, Chaos, Failure> {
  return fault;
}

/** The `keys`, `read` and `write` of a fault that has no keys. */
export const NO_KEYS = { keys: {}, read: (): object => ({}), write: (): object => ({}) };
