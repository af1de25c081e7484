/** A machine, as the variables that its guards read see it. */
export interface Reader {
  /** Rises whenever the reader looks afresh, which voids what it read before. */
  readonly epoch: number;
  wake(): void;
}

interface Reading {
  readonly reader: Reader;
  epoch: number;
  /** A bit for each variable read. */
  mask: number;
}

/** V8 keeps this many bits unboxed. Variables beyond them share bits, which costs only a needless wake. */
const MASK_BITS = 30;

const NO_READINGS: readonly Reading[] = [];

let currentReader: Reader | null = null;

/** Makes `reader` depend on all that is read from now on. */
export function readAs(reader: Reader | null): void {
  currentReader = reader;
}

/** Remembers which machines wait on its values, and wakes them at a change. */
export class Watched {
  private readings: readonly Reading[] = NO_READINGS;
  /** Where the last reader was found. Under MSTP a port has hundreds, which take their turns in much the same order. */
  private cursor = 0;

  noteRead(bit: number): void {
    const reader = currentReader;
    if (!reader) return;
    const { readings } = this;
    for (let tried = 0; tried < readings.length; tried++) {
      const index = (this.cursor + tried) % readings.length;
      const reading = readings[index];
      if (reading?.reader !== reader) continue;
      this.cursor = index;
      reading.mask = reading.epoch === reader.epoch ? reading.mask | bit : bit;
      reading.epoch = reader.epoch;
      return;
    }
    // Dropping void readings here lets stopped machines go, and concat, unlike push, leaves no spare capacity.
    this.readings = this.readings.filter(isCurrent).concat({ reader, epoch: reader.epoch, mask: bit });
    this.cursor = this.readings.length - 1;
  }

  noteChange(bit: number): void {
    for (let index = 0; index < this.readings.length; index++) {
      const reading = this.readings[index];
      if (reading && reading.mask & bit && isCurrent(reading)) reading.reader.wake();
    }
  }
}

function isCurrent(reading: Reading): boolean {
  return reading.epoch === reading.reader.epoch;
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
