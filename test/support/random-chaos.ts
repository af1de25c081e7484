import { Random } from '../../packages/clock/src/index.ts';
import { randomLab } from '../../packages/generate/src/index.ts';
import { findingTitle } from '../../packages/measure/src/index.ts';
import { findingOf } from '../../packages/studies/src/chaos/finding.ts';
import { Sequences } from '../../packages/studies/src/chaos/sequence.ts';
import { shrink } from '../../packages/studies/src/chaos/shrink.ts';
import { runTrial } from '../../packages/studies/src/chaos/trial.ts';
import { FAULT_KINDS } from '../../packages/studies/src/index.ts';

const FAMILIES = [
  { protocols: ['rstp'] },
  { protocols: ['stp', 'rstp'] },
  { protocols: ['mstp'], vlans: 2, regions: 2, maxBridges: 5 },
  { protocols: ['pvst', 'rapid-pvst'], vlans: 1, maxBridges: 5 },
  { protocols: ['stp', 'rstp', 'mstp', 'pvst', 'rapid-pvst'], vlans: 1, regions: 2, maxBridges: 5 },
];
const FAULTS = FAULT_KINDS.filter((kind) => kind !== 'silent-restore');

/** Returns the random lab for a seed. Its scenario is a random sequence of faults. */
export function randomSequence(seed: number) {
  const random = new Random(seed).fork('random chaos');
  const drawn = randomLab(random, FAMILIES[seed % FAMILIES.length]);
  const lab = { ...drawn, probes: drawn.probes.map((probe) => ({ ...probe, intervalMs: 500 })) };
  const sequences = new Sequences(lab, FAULTS);
  return { lab: { ...lab, scenario: sequences.draw(random) }, sequences };
}

/**
 * Runs the sequence for a seed, and returns the titles of its findings. `unknown` has a shrunk lab file for each
 * finding that has no known cause.
 */
export async function playRandomSequence(seed: number) {
  const { lab, sequences } = randomSequence(seed);
  const replay = async (scenario, seed) =>
    (await runTrial({ lab: { ...lab, scenario }, runtime: 'sim', seed })).symptoms;
  const symptoms = await replay(lab.scenario, seed);
  const shrunk = async (symptom) =>
    findingOf(lab, await shrink({ scenario: lab.scenario, seed, symptom }, sequences, replay), 1, undefined).labFile;
  const unknown = await Promise.all(symptoms.filter(({ cause }) => cause === null).map(shrunk));
  return { titles: symptoms.map(findingTitle), unknown };
}
