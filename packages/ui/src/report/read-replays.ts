// This file reads run folders into replays, which hold what the report needs to show a run event by event. A span is a
// run of probe packets that had the same outcome.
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

export type ReplayRequest = Pick<Replay, 'folder' | 'run' | 'title'>;

/** Reads the requested runs from the folders under `reportFolder`, in the order given, until the limits are reached. */
export async function readReplays(reportFolder: string, requests: readonly ReplayRequest[]): Promise<Replay[]> {
  const isSame = (one: ReplayRequest, other: ReplayRequest): boolean =>
    one.folder === other.folder && one.run === other.run;
  const uniqueRequests = requests
    .filter((one, index) => requests.findIndex((other) => isSame(one, other)) === index)
    .slice(0, MAX_REPLAYS);
  const replays: Replay[] = [];
  const remaining = { events: MAX_EVENTS, spans: MAX_SPANS };
  for (const folder of new Set(uniqueRequests.map((each) => each.folder))) {
    if (remaining.events === 0 || remaining.spans === 0) break;
    const runs = uniqueRequests.filter((each) => each.folder === folder);
    replays.push(...(await readFolder(join(reportFolder, folder), runs, remaining)));
  }
  return replays.filter(({ steps }) => steps.length > 0);
}

/**
 * Reads the requested runs of one run folder, and subtracts what it keeps from `remaining`. A replay that does not fit
 * is cut short, and its `truncatedAtMs` says where.
 */
async function readFolder(
  path: string,
  requests: readonly ReplayRequest[],
  remaining: { events: number; spans: number },
): Promise<Replay[]> {
  const lab = loadLab(join(path, 'lab.yaml'));
  const steps: StepSummary[] = [];
  for await (const step of readSteps(path))
    if (requests.some(({ run }) => run === step.run)) steps.push(summarizeStep(step));
  const replays = new Map(requests.map((each) => [each.run, emptyReplay(each, lab, steps)]));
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
function emptyReplay({ folder, run, title }: ReplayRequest, lab: Lab, measuredSteps: readonly StepSummary[]): Replay {
  // `conditions` tracks the faults that are applied, starting with none.
  let conditions = healthy(lab);
  const steps = measuredSteps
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
