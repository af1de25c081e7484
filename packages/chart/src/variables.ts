/** A machine, as the variables that its guards read see it. */
export interface Reader {
  /** Rises whenever the reader looks afresh, which voids what it read before. */
  readonly generation: number;
  wake(): void;
}

interface Subscription {
  readonly reader: Reader;
  generation: number;
  /** A bit for each variable read. */
  mask: number;
}

/** V8 keeps this many bits unboxed. Variables beyond them share bits, which costs only a needless wake. */
const MASK_BITS = 30;

const NO_SUBSCRIPTIONS: readonly Subscription[] = [];

let currentReader: Reader | null = null;

/** Makes `reader` depend on all that is read from now on. */
export function setCurrentReader(reader: Reader | null): void {
  currentReader = reader;
}

/** Remembers which machines wait on its values, and wakes them at a change. */
export class Watched {
  private subscriptions: readonly Subscription[] = NO_SUBSCRIPTIONS;
  /** Where the last reader was found. Under MSTP a port has hundreds, which take their turns in much the same order. */
  private cursor = 0;

  noteRead(bit: number): void {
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
    // Dropping void subscriptions here lets stopped machines go, and concat, unlike push, leaves no spare capacity.
    this.subscriptions = this.subscriptions
      .filter(isCurrent)
      .concat({ reader, generation: reader.generation, mask: bit });
    this.cursor = this.subscriptions.length - 1;
  }

  noteChange(bit: number): void {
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
  readonly $watched: Watched;
}

/**
 * Returns a function that turns plain records of one type into variables that machines share: assigning a different
 * value to one wakes the machines whose guards last read it. Every record must list the same keys in the same order.
 * Only assignment is seen, so replace a vector or a list instead of changing it. The result cannot be spread.
 * `plain` becomes part of the result unwatched, which is quicker: it is for constants and for what no guard reads.
 */
export function sharedVariables<Variables extends object>(): <Plain extends object = object>(
  initial: Variables,
  plain?: Plain,
) => Variables & Plain {
  let prototype: object | undefined;
  return (initial, plain) => {
    prototype ??= accessors(Object.keys(initial));
    return Object.assign(Object.create(prototype), { $values: Object.values(initial), $watched: new Watched() }, plain);
  };
}

function accessors(names: readonly string[]): object {
  const prototype = {};
  names.forEach((name, index) => {
    const bit = 1 << (index % MASK_BITS);
    Object.defineProperty(prototype, name, {
      get(this: Store): unknown {
        if (currentReader) this.$watched.noteRead(bit);
        return this.$values[index];
      },
      set(this: Store, value: unknown): void {
        if (this.$values[index] === value) return;
        this.$values[index] = value;
        this.$watched.noteChange(bit);
      },
    });
  });
  return prototype;
}
