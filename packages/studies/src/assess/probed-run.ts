import { EnvironmentError, messageOf } from '@stplab/errors';
import {
  BridgeStates,
  explain,
  formatMs,
  type LabEvent,
  LoopWatch,
  type MeasuredStep,
  type Outage,
  type ProbeSpan,
  type RunResult,
  type RuntimeName,
  shortPhrases,
  Timeline,
} from '@stplab/measure';
import { type RunHooks, runLab, type Session } from '@stplab/orchestrator';
import { type Lab, nodeOf, type Probe, type Step } from '@stplab/topology';
import { keepingSteps } from '../keeping-steps.ts';
import { repairOf, type SingleFault } from '../single-faults.ts';
import { ALWAYS, between, longestMs, overlap, union } from './outages.ts';
import { goalsOf, type UserGroup } from './users.ts';
import { remembered } from './vlan-graph.ts';

/** One fault played in full, with a probe from each group of users to each of its gateways. */
export interface ProbedRun {
  lab: Lab;
  users: UserGroup[];
  fault: SingleFault;
  runtime: RuntimeName;
  seed: number;
  intervalMs: number;
  /** How long after the boot the fault comes, and how long it is watched. */
  faultMs: number;
  watchMs: number;
  repairs: boolean;
  /** A run folder to write. */
  out?: string;
}

export interface ProbedOutcome {
  result: RunResult;
  /** For each of the run's users, counted from the fault. Null if the run was stopped. */
  outages: Outage[][] | null;
  restoreOutageMs: number | null;
  /** Why the longest outage that ended lasted as it did. */
  reasons: string[];
}

/** Gives a crash as a value, so that the thread lives on for the other faults. A failure of the machine is thrown. */
export function tryProbed(...args: Parameters<typeof playProbed>): Promise<ProbedOutcome | { crash: string }> {
  return playProbed(...args).catch((error: unknown) =>
    error instanceof EnvironmentError ? Promise.reject(error) : { crash: messageOf(error) },
  );
}

export async function playProbed(
  run: ProbedRun,
  context: Pick<RunHooks, 'rendezvous'> & { signal?: AbortSignal } = {},
): Promise<ProbedOutcome> {
  const { users, fault, runtime, seed, intervalMs, repairs, out } = run;
  const lab = { ...run.lab, probes: probesOf(run), scenario: scenarioOf(run) };
  const log = new OutageLog(lab, users, intervalMs);
  const measured: MeasuredStep[] = [];
  const onSession = (session: Session): void => {
    session.on('recorded', (events, _frames, spans) => log.follow(events, spans));
    session.on('measured', (step) => measured.push(step));
  };
  const exact = runtime === 'sim' ? { bootAtMs: intervalMs / 2 } : undefined;
  const result = await keepingSteps(runLab(lab, { runtime, seed, out, exact, onSession, ...context }));

  const [, step, next] = result.steps;
  const last = result.steps[lab.scenario.length];
  if (!step || !next || !last || result.interrupted)
    return { result, outages: null, restoreOutageMs: null, reasons: [] };
  const dead = 'bridge' in fault ? fault.bridge : null;
  const outagesOf = (user: UserGroup, deadNow: string | null, fromMs: number, toMs: number): Outage[] =>
    user.bridge === dead ? [] : between(log.outagesOf(user, deadNow), fromMs, toMs);
  const afterRepair = users.flatMap((user) =>
    outagesOf(user, null, last.startMs, last.startMs + last.durationMs - intervalMs),
  );
  const outages = users.map((user) => outagesOf(user, dead, step.startMs, next.startMs - intervalMs));
  const lengthsMs = outages.map((each) => longestMs(each) ?? 0);
  const outageMs = lengthsMs.reduce((most, each) => Math.max(most, each), 0);
  const [worst, faultStep] = [users[lengthsMs.indexOf(outageMs)], measured[1]];
  const reasons = worst && faultStep && outageMs > 0 ? reasonsFor(faultStep, worst, outageMs, intervalMs) : [];
  return { result, outages, restoreOutageMs: repairs ? longestMs(afterRepair) : null, reasons };
}

/** Explains the one of a user's probes whose outage was the user's own. */
function reasonsFor(
  { result, window }: MeasuredStep,
  { host }: UserGroup,
  outageMs: number,
  intervalMs: number,
): string[] {
  const probe = result.probes.find(
    (each) => each.from === host && each.reachable && Math.abs(each.outageMs - outageMs) <= 2 * intervalMs,
  );
  if (probe) return shortPhrases(explain(new Timeline(window), result, probe).parts, 3);
  const cause =
    result.loops > 0 ? 'while frames circled, and misled the address tables' : 'with every gateway out of reach';
  return [`${formatMs(outageMs)} ${cause}`];
}

function probesOf({ lab, users, intervalMs }: ProbedRun): Probe[] {
  return users.flatMap(({ host: from, gateways }) =>
    gateways.flatMap(({ host: to }) => {
      const target = nodeOf(lab, to);
      return target.kind === 'host' ? { from, to, toHost: to, toIp: target.ip, intervalMs, oneWay: false } : [];
    }),
  );
}

function scenarioOf({ fault, faultMs, watchMs, repairs }: ProbedRun): Step[] {
  const end: Step = { action: { kind: 'wait', durationMs: 0 }, expect: [], afterMs: watchMs, timeoutMs: 1 };
  return [{ action: fault, expect: [], afterMs: faultMs }, ...(repairs ? repairOf(fault, watchMs) : [end])];
}

/** When each probe was lost, and when each user's VLAN looped. */
class OutageLog {
  private readonly losses: Outage[][];
  private readonly probeIndexes: Map<string, number>;
  private readonly standings = new BridgeStates();
  private readonly loops = new Map<string, { watch: LoopWatch; spans: Outage[] }>();

  constructor(
    lab: Lab,
    users: readonly UserGroup[],
    private readonly intervalMs: number,
  ) {
    this.losses = lab.probes.map(() => []);
    this.probeIndexes = new Map(lab.probes.map(({ from, to }, index) => [`${from}:${to}`, index]));
    for (const { joinedVlans } of users) {
      remembered(this.loops, joinedVlans.join(), () => ({
        watch: new LoopWatch(lab, this.standings, joinedVlans),
        spans: [],
      }));
    }
  }

  follow(events: readonly LabEvent[], spans: readonly ProbeSpan[]): void {
    for (const { probe, atMs, fate } of spans) note(this.losses[probe] ?? [], fate === 'lost', atMs);
    events.forEach((event, index) => {
      this.standings.follow(event);
      for (const { watch, spans } of this.loops.values()) {
        watch.follow(event);
        if (events[index + 1]?.atMs !== event.atMs) note(spans, watch.find() !== null, event.atMs);
      }
    });
  }

  outagesOf(user: UserGroup, dead: string | null): Outage[] {
    const lossesTo = goalsOf(user, dead).map(
      ({ host }) => this.losses[this.probeIndexes.get(`${user.host}:${host}`) ?? -1] ?? [],
    );
    return union(
      lossesTo.reduce(overlap, ALWAYS),
      this.loops.get(user.joinedVlans.join())?.spans ?? [],
      this.intervalMs,
    );
  }
}

function note(outages: Outage[], isOut: boolean, atMs: number): void {
  const last = outages.at(-1);
  if (last?.[1] === null && !isOut) last[1] = atMs;
  else if (last?.[1] !== null && isOut) outages.push([atMs, null]);
}
