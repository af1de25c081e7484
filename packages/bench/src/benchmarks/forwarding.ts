import type { BenchmarkResult, Figure } from '../benchmark.ts';
import { bareRelay, type Forwarder, linuxBridge, openVswitchBridge, stplabBridge } from '../contenders/forwarders.ts';
import { canMakeNamespaces } from '../peers.ts';
import { cpuMs } from '../process-usage.ts';
import { Resources } from '../resources.ts';
import { medianAndRange, sampleInTurns, type Spread } from '../spread.ts';

const ROUNDS = 7;
const ROUND_MS = 700;

async function sample({ name, generator, pid }: Forwarder): Promise<{ framesPerS: number; cpuUsPerFrame: number }> {
  const pids = pid === undefined ? [] : [pid];
  const beforeMs = cpuMs(pids);
  const frames = await generator.ask<number>({ durationMs: ROUND_MS });
  if (frames === 0) throw new Error(`no frame came through ${name}`);
  return { framesPerS: (1000 * frames) / ROUND_MS, cpuUsPerFrame: (1000 * (cpuMs(pids) - beforeMs)) / frames };
}

/**
 * Compares how many frames a second a stplab bridge forwards with a bare UDP relay, and with Open vSwitch and the Linux
 * bridge if network namespaces are available.
 */
export async function forwarding(): Promise<BenchmarkResult> {
  await using resources = new Resources();
  const [ours, relay] = [await stplabBridge(resources), await bareRelay(resources)];
  const peers = canMakeNamespaces() ? [await openVswitchBridge(resources), await linuxBridge(resources)] : [];
  const contenders = [ours, relay, ...peers];
  // The first round warms up the just-in-time compilers, and is not counted.
  await sampleInTurns(contenders, 1, sample);
  const samplesOf = await sampleInTurns(contenders, ROUNDS, sample);
  const rateOf = (contender: Forwarder): Spread =>
    medianAndRange(samplesOf(contender).map(({ framesPerS }) => framesPerS));
  const figures: Figure[] = [
    ...contenders.map((contender) => ({ name: contender.name, unit: 'frames/s', value: rateOf(contender) })),
    ...[ours, relay].map((contender) => ({
      name: `${contender.name}: processor time per frame`,
      unit: 'µs',
      value: medianAndRange(samplesOf(contender).map(({ cpuUsPerFrame }) => cpuUsPerFrame)),
    })),
  ];
  return { figures, ratios: { forwardingVsRelay: rateOf(ours).median / rateOf(relay).median } };
}
