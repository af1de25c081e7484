import { EnvironmentError } from '@stplab/errors';
import { type MeasuredStep, type StepResult, stepTitle, type StepWindow } from '@stplab/measure';
import { type ActiveStep, type Mishap, type Session, type SessionStep, startProbes } from '@stplab/orchestrator';
import { requirePlayable } from '@stplab/runtime';
import { type Action, nodeOf } from '@stplab/topology';

/** How long a node of a live lab may take to answer before it is taken to be frozen. */
export const LIVE_PATIENCE_MS = 3000;
const STEPS_REMEMBERED = 20;

export interface Applied {
  /** Counts the lab's steps. The boot is 0. */
  id: number;
  title: ActiveStep['title'];
  /** The step's figures, once it has settled or another has cut it short. */
  measured: Promise<StepResult>;
  /** The same, or null until then. */
  result: StepResult | null;
  /** About the figures, and complete when they come. */
  warnings: string[];
}

/** A lab that stays up, and takes faults at any time: from its users, and from whatever kills or pauses its nodes. */
export class LiveLab {
  /** Settles when the lab has stopped, and rejects if it failed. */
  readonly stopped: Promise<void>;
  readonly booted: Promise<Applied>;
  /** The id of the latest step. */
  stepId = -1;
  /** The latest steps, oldest first. */
  readonly recent: Applied[] = [];
  private readonly jobs: { work(): Promise<void>; fail(error: unknown): void }[] = [];
  private readonly waiting = new Map<StepWindow, { resolve(step: MeasuredStep): void; reject(error: unknown): void }>();
  private wake = new AbortController();
  private stopping = false;

  /** The session must have been launched. Its runtime stays the caller's to close. The boot applies `faults`. */
  constructor(
    readonly session: Session,
    faults: Action | null = null,
  ) {
    session.on('measured', (step) => this.deliver(step));
    session.on('mishap', (mishap) => void this.enqueue(() => this.follow(mishap)).catch(() => {}));
    const expect = faults ? [] : session.conditions.lab.expect;
    this.booted = this.enqueue(() => this.begin({ action: faults, expect }));
    this.stopped = this.serve();
  }

  /** Returns as soon as the action has taken effect. A step that is still settling is cut short. */
  apply(action: Action): Promise<Applied> {
    return this.enqueue(async () => {
      requirePlayable(this.session.fleet.runtime.name, this.session.conditions, [{ action }]);
      if (!this.session.step) await this.session.fleet.resetHealth();
      return this.begin({ action: this.withRevivals(action), expect: [] });
    });
  }

  stop(): Promise<void> {
    this.stopping = true;
    this.wake.abort();
    return this.stopped;
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.stopping) return Promise.reject(new EnvironmentError('the lab has stopped'));
    return new Promise((resolve, fail) => {
      this.jobs.push({ work: () => work().then(resolve), fail });
      this.wake.abort();
    });
  }

  private async serve(): Promise<void> {
    const { session } = this;
    try {
      while (!this.stopping) {
        this.wake = new AbortController();
        const job = this.jobs.shift();
        if (job) {
          await job.work().catch(job.fail);
          // Reports are read only while observing, and would pile up behind an unbroken run of jobs.
          await session.observeUntil(session.fleet.nowMs + 1);
        } else if (!session.step) await session.observeUntil(Infinity, this.wake.signal);
        else {
          await session.settle(this.wake.signal);
          // A job that begins a step ends this one itself. Any other must not cut it short.
          if (!this.wake.signal.aborted) await session.endStep();
        }
      }
    } finally {
      this.stopping = true;
      const error = new EnvironmentError('the lab has stopped');
      for (const job of this.jobs) job.fail(error);
      for (const { reject } of this.waiting.values()) reject(error);
    }
  }

  private async begin(step: SessionStep): Promise<Applied> {
    const { session } = this;
    const unfinished = session.step?.obstacle(session.fleet.nowMs) ? stepTitle(session.step.title) : null;
    const { window, title } = await session.begin(step);
    const warnings = unfinished
      ? [
          `${stepTitle(title)}: "${unfinished}" was not yet known to have converged, and may have a share in the figures`,
        ]
      : [];
    const figures = new Promise<MeasuredStep>((resolve, reject) => this.waiting.set(window, { resolve, reject }));
    const measured = figures.then((done) => {
      warnings.push(...done.warnings);
      return (applied.result = done.result);
    });
    // A caller need not wait for it.
    measured.catch(() => {});
    const applied: Applied = { id: ++this.stepId, title, measured, result: null, warnings };
    if (this.recent.push(applied) > STEPS_REMEMBERED) this.recent.shift();
    const { lab, nodes } = session.conditions;
    const rebooted = [...window.before.nodes].flatMap(([name, was]) =>
      was === 'killed' && !nodes.has(name) ? name : [],
    );
    await startProbes(lab, session.fleet, rebooted);
    return applied;
  }

  /** A host, hub or external is named by its link, so restoring the link brings back one that was ended from outside. */
  private withRevivals(action: Action): Action {
    const parts = action.kind === 'together' ? action.actions : [action];
    const { lab, nodes } = this.session.conditions;
    const ends = parts.flatMap((part) => (part.kind === 'restore-link' ? (lab.links[part.link]?.ends ?? []) : []));
    const revivals = ends.flatMap(({ node }): Action[] =>
      nodes.has(node) && nodeOf(lab, node).kind !== 'bridge' ? [{ kind: 'restore-bridge', bridge: node }] : [],
    );
    return revivals.length > 0 ? { kind: 'together', actions: [...revivals, ...parts] } : action;
  }

  private deliver(step: MeasuredStep): void {
    this.waiting.get(step.window)?.resolve(step);
    this.waiting.delete(step.window);
  }

  private async follow({ kind, node: bridge }: Mishap): Promise<void> {
    const state = this.session.conditions.nodes.get(bridge);
    const catchUp = (action: Action): Promise<Applied> => this.begin({ action, expect: [], skipsPause: true });
    if (kind === 'died' && state !== 'killed') await catchUp({ kind: 'kill', bridge });
    else if (kind === 'returned' && state === 'killed') await catchUp({ kind: 'restore-bridge', bridge });
    else if (kind === 'silent' && !state) await this.session.recordUnmeasuredFault({ kind: 'freeze', bridge });
    else if (kind === 'answering' && state === 'frozen') {
      await this.session.recordUnmeasuredFault({ kind: 'restore-bridge', bridge });
    }
  }
}
