import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { startInBackground } from '@stplab/controller';
import { generateLab } from '@stplab/generate';
import { defineLab, type LabDocument } from '@stplab/topology';
import type { BenchmarkResult, Figure } from '../benchmark.ts';
import { anonymousMb } from '../process-usage.ts';
import { medianAndRange } from '../spread.ts';

const MINUTES = 30;
const WINDOW_MINUTES = 5;
const STEP_INTERVAL_MS = 250;

interface Sample {
  minute: number;
  controllerMb: number;
  largestBridgeMb: number;
  statusReplyMs: number;
}

function parentOf(pid: number): number {
  return Number(/^PPid:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1]);
}

/**
 * Runs a lab in the background, as `stplab up` does, and reports whether its memory grows over a long time. Four times
 * a second it applies the next of the steps, and asks for the bridges' status.
 */
async function soakLab(name: string, document: LabDocument, steps: readonly object[]): Promise<Figure[]> {
  const lab = defineLab({ ...document, name: `soak-${name}-${process.pid}` });
  const client = await startInBackground({ lab, runtime: 'process', seed: 1 }, new AbortController().signal);
  const samples: Sample[] = [];
  try {
    const bridges = lab.bridges.map((bridge) => bridge.name);
    const startMs = performance.now();
    for (let turn = 0; performance.now() - startMs < MINUTES * 60_000; turn++) {
      const step = steps[turn % steps.length];
      if (step) await client.ask('apply', step);
      const askedMs = performance.now();
      const pids = (await client.ask('status', bridges)).flatMap(({ identity }) => identity.pid ?? []);
      const statusReplyMs = performance.now() - askedMs;
      if (pids.length < bridges.length) throw new Error(`a bridge of ${lab.name} did not answer`);
      samples.push({
        minute: (askedMs - startMs) / 60_000,
        controllerMb: anonymousMb(parentOf(pids[0] ?? NaN)),
        largestBridgeMb: Math.max(...pids.map(anonymousMb)),
        statusReplyMs,
      });
      await setTimeout(STEP_INTERVAL_MS);
    }
  } finally {
    await client.ask('stop', null).finally(() => client.close());
  }
  // The first minutes are left out: heaps and compiled code are still growing to their working size.
  const memory = [WINDOW_MINUTES, MINUTES - WINDOW_MINUTES].flatMap((from) => {
    const windowSamples = samples.filter(({ minute }) => minute >= from && minute < from + WINDOW_MINUTES);
    const when = `minutes ${from} to ${from + WINDOW_MINUTES}`;
    return [
      {
        name: `${name}: largest bridge, ${when}`,
        unit: 'MB',
        value: medianAndRange(windowSamples.map((each) => each.largestBridgeMb)),
      },
      {
        name: `${name}: controller, ${when}`,
        unit: 'MB',
        value: medianAndRange(windowSamples.map((each) => each.controllerMb)),
      },
    ];
  });
  return [
    ...memory,
    {
      name: `${name}: status answered in`,
      unit: 'ms',
      value: medianAndRange(samples.map((each) => each.statusReplyMs)),
    },
  ];
}

export async function soak(): Promise<BenchmarkResult> {
  const ring = generateLab('ring', 3);
  const link = ['sw1', 'sw3'];
  const figures = await Promise.all([
    soakLab('flapping', ring, [{ cut: link }, { restore: link }]),
    soakLab('storm', { ...ring, defaults: { protocol: 'none' } }, []),
  ]);
  return { figures: figures.flat() };
}
