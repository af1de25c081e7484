/** The amount that is added to the state for each number drawn. It is 2^32 divided by the golden ratio. */
const WEYL_STEP = 0x9e3779b9;

/** A seeded random number generator, which hashes a counter (a Weyl sequence). It must not be used for secrets. */
export class Random {
  private state: number;

  constructor(private readonly seed: number) {
    this.state = mix(seed);
  }

  /** Returns an independent generator. It depends only on the seed and the name, not on the numbers drawn so far. */
  fork(name: string): Random {
    let seed = mix(this.seed);
    for (let index = 0; index < name.length; index++) seed = mix(seed + name.charCodeAt(index) + 1);
    return new Random(seed);
  }

  /** Returns a number that is uniformly distributed in [0, 1). */
  fraction(): number {
    this.state = (this.state + WEYL_STEP) | 0;
    return mix(this.state) / 2 ** 32;
  }

  /** Advances the generator as if `fraction` had been called `count` times. */
  skip(count: number): void {
    this.state = (this.state + Math.imul(count, WEYL_STEP)) | 0;
  }

  /** Returns a whole number from 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor(this.fraction() * count);
  }

  /** Returns true with this probability. A probability of 0 draws no number. */
  chance(probability: number): boolean {
    return probability > 0 && this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    const item = items[this.below(items.length)];
    if (item === undefined) throw new RangeError('there is nothing to pick from');
    return item;
  }
}

/** MurmurHash3's 32-bit finaliser, which spreads each bit of its input over the whole result. */
function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
