// These benchmarks cut a link in a ring of bridges, and measure the longest gap in a stream of probes. They compare
// stplab with Open vSwitch under RSTP, and with the Linux bridge under classic STP. Each of those is a "contender".
import { setTimeout } from 'node:timers/promises';
import type { BenchmarkResult, Figure } from '../benchmark.ts';
import { linuxRing, openVswitchRing } from '../contenders/peer-rings.ts';
import { type Ring, startRing } from '../contenders/ring.ts';
import { stplabRing } from '../contenders/stplab-ring.ts';
import type { ProbingResult } from '../programs/prober.ts';
import { Resources } from '../resources.ts';
import { medianAndRange, sampleInTurns } from '../spread.ts';

const TRIANGLE_CUTS = 21;
const RING_CUTS = 7;
const RING_SIZE = 16;
const BEFORE_CUT_MS = 150;
const RSTP_PROBING_MS = 400;
/**
 * The time from the repair of a ring's link to the next cut in the same ring. A port may send 6 BPDUs at once and then
 * only one a second, so it needs time to recover its allowance.
 */
const RECOVERY_MS = 3500;
const CLASSIC_OUTAGE_MS = 30_000;

async function probeAcrossCut(ring: Ring, durationMs: number): Promise<ProbingResult> {
  const probing = ring.probe(durationMs);
  await setTimeout(BEFORE_CUT_MS);
  await ring.cut();
  return probing;
}

async function measureRstpCuts(
  shape: string,
  size: number,
  cuts: number,
): Promise<{ figures: Figure[]; ratio: number }> {
  await using resources = new Resources();
  const ours = { name: 'stplab', ring: await startRing(resources, stplabRing('rstp'), size) };
  const ovs = { name: 'Open vSwitch', ring: await startRing(resources, openVswitchRing, size) };
  await ours.ring.finishPendingWork?.();
  await setTimeout(RECOVERY_MS);
  const samplesOf = await sampleInTurns([ours, ovs], cuts, async ({ ring }) => {
    const undisturbed = await ring.probe(RSTP_PROBING_MS);
    const probing = await probeAcrossCut(ring, RSTP_PROBING_MS);
    await ring.restore();
    await Promise.all([ring.finishPendingWork?.(), setTimeout((RECOVERY_MS - 3 * RSTP_PROBING_MS) / 2)]);
    return { ...probing, gapWithoutCutMs: undisturbed.maxGapMs };
  });
  const gapsOf = (contender: typeof ours): number[] => samplesOf(contender).map(({ maxGapMs }) => maxGapMs);
  const figures = [ours, ovs].flatMap((contender) => {
    const name = `${shape}, ${contender.name}`;
    return [
      { name: `${name}: longest gap`, unit: 'ms', value: medianAndRange(gapsOf(contender)) },
      { name: `${name}: at the first cut after boot`, unit: 'ms', value: gapsOf(contender)[0] ?? NaN },
      {
        name: `${name}: with no cut`,
        unit: 'ms',
        value: medianAndRange(samplesOf(contender).map(({ gapWithoutCutMs }) => gapWithoutCutMs)),
      },
      { name: `${name}: probes lost`, unit: '', value: medianAndRange(samplesOf(contender).map(({ lost }) => lost)) },
    ];
  });
  return { figures, ratio: medianAndRange(gapsOf(ours)).median / medianAndRange(gapsOf(ovs)).median };
}

export async function failover(): Promise<BenchmarkResult> {
  const triangle = await measureRstpCuts('triangle', 3, TRIANGLE_CUTS);
  const ring = await measureRstpCuts(`ring of ${RING_SIZE}`, RING_SIZE, RING_CUTS);
  return { figures: [...triangle.figures, ...ring.figures], ratios: { failoverGapVsOvs: triangle.ratio } };
}

/**
 * Measures failover under classic STP. The rings of stplab and of Linux bridges run at the same time, since they mostly
 * wait for timers. Their cuts are a second apart.
 */
export async function classic(): Promise<BenchmarkResult> {
  await using resources = new Resources();
  const contenders = Object.entries({ stplab: stplabRing('stp'), 'Linux bridge': linuxRing });
  const figures = contenders.map(async ([name, contender], index) => {
    const ring = await startRing(resources, contender, 3);
    // Linux may start one port's timers a second or two after another's.
    await Promise.all([ring.finishPendingWork?.(), setTimeout(3000 + 1000 * index)]);
    const { maxGapMs } = await probeAcrossCut(ring, CLASSIC_OUTAGE_MS + 3000);
    return { name: `triangle, ${name}: longest gap`, unit: 'ms', value: maxGapMs };
  });
  return { figures: await Promise.all(figures) };
}
