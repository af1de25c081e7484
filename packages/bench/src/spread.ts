/** The median and the range of a set of samples. */
export interface Spread {
  median: number;
  min: number;
  max: number;
  count: number;
}

export function medianAndRange(samples: readonly number[]): Spread {
  const sorted = samples.toSorted((one, other) => one - other);
  const at = (index: number): number => {
    const sample = sorted[index];
    if (sample === undefined) throw new RangeError('there are no samples');
    return sample;
  };
  const last = sorted.length - 1;
  const median = (at(Math.floor(last / 2)) + at(Math.ceil(last / 2))) / 2;
  return { median, min: at(0), max: at(last), count: sorted.length };
}

/**
 * Samples each contender (one of the things being compared) in turn, round after round, so that a change in the
 * machine's speed affects all of them equally. Returns a function that gives one contender's samples.
 */
export async function sampleInTurns<Contender, Sample>(
  contenders: readonly Contender[],
  rounds: number,
  sample: (contender: Contender) => Promise<Sample>,
): Promise<(contender: Contender) => Sample[]> {
  const samples = new Map(contenders.map((contender): [Contender, Sample[]] => [contender, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [contender, contenderSamples] of samples) contenderSamples.push(await sample(contender));
  }
  return (contender) => samples.get(contender) ?? [];
}
