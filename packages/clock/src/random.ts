const WEYL_STEP = 0x9e3779b9;

/** A seeded generator (a Weyl sequence through MurmurHash3's finaliser). Not for secrets. */
export class Random {
  private state: number;

  constructor(private readonly seed: number) {
    this.state = mix(seed);
  }

  /** An independent stream, the same for equal seeds and names however much of this one has been used. */
  fork(name: string): Random {
    let seed = mix(this.seed);
    for (let index = 0; index < name.length; index++) seed = mix(seed + name.charCodeAt(index) + 1);
    return new Random(seed);
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    this.state = (this.state + WEYL_STEP) | 0;
    return mix(this.state) / 2 ** 32;
  }

  /** Passes over this many fractions. */
  skip(count: number): void {
    this.state = (this.state + Math.imul(count, WEYL_STEP)) | 0;
  }

  /** A whole number from 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor(this.fraction() * count);
  }

  chance(probability: number): boolean {
    return probability > 0 && this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    const item = items[this.below(items.length)];
    if (item === undefined) throw new RangeError('there is nothing to pick from');
    return item;
  }
}

function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}
