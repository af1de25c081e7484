import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { drawableLab, type LabEvent, type StepSummary, summarizeStep, VIEW_PROBES } from '@stplab/measure';
import { readSteps, type TimelineBatch } from '@stplab/orchestrator';
import { applyAction, healthy, type Lab, loadLab } from '@stplab/topology';
import type { Replay } from './data.ts';
import { addFrames } from './read-frames.ts';

// These limits keep a report small enough to send and quick to open.
const MAX_REPLAYS = 16;
const MAX_EVENTS = 300_000;
const MAX_SPANS = 200_000;

export type WantedReplay = Pick<Replay, 'folder' | 'run' | 'title'>;

/** Reads the wanted runs from the folders under `top`, in the order given, until the limits are reached. */
export async function readReplays(top: string, wanted: readonly WantedReplay[]): Promise<Replay[]> {
  const isSame = (one: WantedReplay, other: WantedReplay): boolean =>
    one.folder === other.folder && one.run === other.run;
  const chosen = wanted
    .filter((one, index) => wanted.findIndex((other) => isSame(one, other)) === index)
    .slice(0, MAX_REPLAYS);
  const replays: Replay[] = [];
  const remaining = { events: MAX_EVENTS, spans: MAX_SPANS };
  for (const folder of new Set(chosen.map((each) => each.folder))) {
    if (remaining.events === 0 || remaining.spans === 0) break;
    const runs = chosen.filter((each) => each.folder === folder);
    replays.push(...(await readFolder(join(top, folder), runs, remaining)));
  }
  return replays.filter(({ steps }) => steps.length > 0);
}

/**
 * Reads the wanted runs of one run folder, and subtracts what it keeps from `remaining`. A replay that does not fit is
 * cut short, and its `truncatedAtMs` says where.
 */
async function readFolder(
  path: string,
  wanted: readonly WantedReplay[],
  remaining: { events: number; spans: number },
): Promise<Replay[]> {
  const lab = loadLab(join(path, 'lab.yaml'));
  const steps: StepSummary[] = [];
  for await (const step of readSteps(path))
    if (wanted.some(({ run }) => run === step.run)) steps.push(summarizeStep(step));
  const replays = new Map(wanted.map((each) => [each.run, emptyReplay(each, lab, steps)]));
  const keep = <Item extends { atMs: number }>(
    replay: Replay,
    kind: keyof typeof remaining,
    into: Item[],
    item: Item,
  ): void => {
    if (remaining[kind] === 0) replay.truncatedAtMs = Math.min(replay.truncatedAtMs ?? Infinity, item.atMs);
    else {
      remaining[kind]--;
      into.push(item);
    }
  };

  for await (const { run, ...event } of readLines<LabEvent & { run: number }>(join(path, 'events.ndjson'))) {
    const replay = replays.get(run);
    if (replay) keep(replay, 'events', replay.events, event);
  }
  const batches: Omit<TimelineBatch, 'probes'>[] = [];
  for await (const { probes, ...batch } of readLines<TimelineBatch>(join(path, 'timeline.ndjson'))) {
    batches.push(batch);
    const replay = replays.get(batch.run);
    for (const span of probes) if (replay && span.probe < VIEW_PROBES) keep(replay, 'spans', replay.spans, span);
  }
  addFrames(join(path, 'capture.pcapng'), batches, replays);
  return [...replays.values()];
}

/** Returns a replay with its steps and their link faults, but with no events, probe spans or BPDUs yet. */
function emptyReplay({ folder, run, title }: WantedReplay, lab: Lab, measured: readonly StepSummary[]): Replay {
  let conditions = healthy(lab);
  const steps = measured
    .filter((step) => step.run === run)
    .map((step, index) => {
      const action = lab.scenario[index - 1]?.action;
      if (action) conditions = applyAction(conditions, action);
      return { ...step, faults: [...conditions.links], frames: [], framesLeftOut: 0 };
    });
  return { folder, run, title, plan: drawableLab(lab), steps, events: [], truncatedAtMs: null, spans: [], bpdus: [] };
}

async function* readLines<Line>(path: string): AsyncGenerator<Line> {
  for await (const line of createInterface({ input: createReadStream(path) })) yield JSON.parse(line);
}
