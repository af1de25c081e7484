import type { RuntimeName, StepResult } from '@stplab/measure';
import { runtimes, Session } from '@stplab/orchestrator';
import { defineLab, type Lab, type LabDocument, parseAction } from '@stplab/topology';

/** The first step of every lab, in which its links get carrier. It has no action. */
export const BOOT = null;

const SEED = 1;
const REPLY_TIMEOUT_MS = 30_000;

/** A lab that a benchmark drives step by step, through the same `Session` class that `stplab run` uses. */
export class BenchLab implements AsyncDisposable {
  /** The steps that have been measured. */
  readonly steps: StepResult[] = [];

  private constructor(
    readonly lab: Lab,
    readonly session: Session,
  ) {
    session.on('measured', ({ result }) => this.steps.push(result));
  }

  /** Starts the lab's nodes. It returns once every node is ready, while no link has carrier yet. */
  static async launch(document: LabDocument, runtimeName: RuntimeName = 'process'): Promise<BenchLab> {
    const lab = defineLab(document);
    const runtime = await runtimes[runtimeName]({ lab, seed: SEED, replyTimeoutMs: REPLY_TIMEOUT_MS });
    const session = new Session(lab, runtime, { seed: SEED, capture: 'bpdu', run: 0 });
    try {
      await session.launch();
    } catch (error) {
      await runtime.close();
      throw error;
    }
    return new BenchLab(lab, session);
  }

  get bridgePids(): number[] {
    return this.lab.bridges.flatMap(({ name }) => this.session.labNodes.identityOf(name).pid ?? []);
  }

  /**
   * Applies a step, written as in a lab file, or boots the lab if `step` is null. It returns once the step has taken
   * effect.
   */
  async beginStep(step: object | null): Promise<void> {
    await this.session.begin({ action: step && parseAction(this.session.conditions.lab, step), expect: [] });
  }

  /** Runs each step until the network is stable again, and throws unless every step converged. */
  async runSteps(...steps: (object | typeof BOOT)[]): Promise<void> {
    for (const step of steps) {
      await this.beginStep(step);
      await this.session.settle();
    }
    await this.session.finish();
    const failed = this.steps.find(({ converged }) => !converged);
    if (failed) throw new Error(`${this.lab.name}, ${failed.action}: ${failed.failures.join('; ')}`);
  }

  /** Lets the lab run for a time, while the orchestrator reads the nodes' reports as usual. */
  observe(durationMs: number): Promise<void> {
    return this.session.observeUntil(this.session.labNodes.nowMs + durationMs);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.session.labNodes.runtime.close();
  }
}
