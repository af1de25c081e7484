/** A machine, seen as something that reads variables and is woken when they change. */
export interface Reader {
  /** Increases whenever the reader evaluates its guards again, which cancels its earlier subscriptions. */
  readonly generation: number;
  wake(): void;
}

interface Subscription {
  readonly reader: Reader;
  generation: number;
  /** Has one bit set for each variable that was read. */
  mask: number;
}

/**
 * V8 stores integers of this many bits without allocating. Further variables share bits, which at worst wakes a machine
 * needlessly.
 */
const MASK_BITS = 30;

const NO_SUBSCRIPTIONS: readonly Subscription[] = [];

let currentReader: Reader | null = null;

/**
 * Subscribes `reader` to every shared variable that is read from now on, until this is called again with null or
 * another reader.
 */
export function setCurrentReader(reader: Reader | null): void {
  currentReader = reader;
}

/** Records which machines have read a group of values, and wakes them when one of those values changes. */
export class ReaderTracker {
  private subscriptions: readonly Subscription[] = NO_SUBSCRIPTIONS;
  /**
   * The index at which the last reader was found, and where the next search starts. Under MSTP a port has hundreds of
   * readers, which take their turns in much the same order each time.
   */
  private cursor = 0;

  recordRead(bit: number): void {
    const reader = currentReader;
    if (!reader) return;
    const { subscriptions } = this;
    for (let tried = 0; tried < subscriptions.length; tried++) {
      const index = (this.cursor + tried) % subscriptions.length;
      const subscription = subscriptions[index];
      if (subscription?.reader !== reader) continue;
      this.cursor = index;
      subscription.mask = subscription.generation === reader.generation ? subscription.mask | bit : bit;
      subscription.generation = reader.generation;
      return;
    }
    // Dropping cancelled subscriptions lets stopped machines be garbage-collected. Unlike push, concat allocates no
    // spare capacity.
    this.subscriptions = this.subscriptions
      .filter(isCurrent)
      .concat({ reader, generation: reader.generation, mask: bit });
    this.cursor = this.subscriptions.length - 1;
  }

  wakeReaders(bit: number): void {
    for (let index = 0; index < this.subscriptions.length; index++) {
      const subscription = this.subscriptions[index];
      if (subscription && subscription.mask & bit && isCurrent(subscription)) subscription.reader.wake();
    }
  }
}

function isCurrent(subscription: Subscription): boolean {
  return subscription.generation === subscription.reader.generation;
}

interface Store {
  readonly $values: unknown[];
  readonly $readers: ReaderTracker;
}

/**
 * Returns a function that turns plain records of one type into variables that machines share. Assigning a different
 * value to a variable wakes the machines whose guards last read it. Every record must list the same keys in the same
 * order. Only assignment is noticed, so replace a vector or a list instead of changing it. The variables are accessors
 * on a prototype, so `{ ...result }` does not copy them. The properties of `unwatched` are added to the result as
 * ordinary properties, which are quicker and wake no machine. Use them for constants and for values that no guard
 * reads.
 */
export function sharedVariables<Variables extends object>(): <Unwatched extends object = object>(
  initial: Variables,
  unwatched?: Unwatched,
) => Variables & Unwatched {
  let prototype: object | undefined;
  return (initial, unwatched) => {
    prototype ??= prototypeWithAccessors(Object.keys(initial));
    return Object.assign(
      Object.create(prototype),
      { $values: Object.values(initial), $readers: new ReaderTracker() },
      unwatched,
    );
  };
}

function prototypeWithAccessors(names: readonly string[]): object {
  const prototype = {};
  names.forEach((name, index) => {
    const bit = 1 << (index % MASK_BITS);
    Object.defineProperty(prototype, name, {
      get(this: Store): unknown {
        if (currentReader) this.$readers.recordRead(bit);
        return this.$values[index];
      },
      set(this: Store, value: unknown): void {
        if (this.$values[index] === value) return;
        this.$values[index] = value;
        this.$readers.wakeReaders(bit);
      },
    });
  });
  return prototype;
}
