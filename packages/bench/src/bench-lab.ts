import type { RuntimeName, StepResult } from '@stplab/measure';
import { runtimes, Session } from '@stplab/orchestrator';
import { defineLab, type Lab, type LabDocument, parseAction } from '@stplab/topology';

const SEED = 1;
const PATIENCE_MS = 30_000;

/** A lab that a benchmark drives step by step, through the same session as `stplab run`. */
export class BenchLab implements AsyncDisposable {
  /** The steps that have been measured. */
  readonly steps: StepResult[] = [];

  private constructor(
    readonly lab: Lab,
    readonly session: Session,
  ) {
    session.on('measured', ({ result }) => this.steps.push(result));
  }

  /** Returns when every node is ready, and no link has carrier yet. */
  static async launch(document: LabDocument, runtimeName: RuntimeName = 'process'): Promise<BenchLab> {
    const lab = defineLab(document);
    const runtime = await runtimes[runtimeName]({ lab, seed: SEED, replyTimeoutMs: PATIENCE_MS });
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
    return this.lab.bridges.flatMap(({ name }) => this.session.fleet.identityOf(name).pid ?? []);
  }

  /** A step as the lab file spells it, or null for the boot. Returns once it has taken effect. */
  async begin(step: object | null): Promise<void> {
    await this.session.begin({ action: step && parseAction(this.session.conditions.lab, step), expect: [] });
  }

  /** Plays each step until the network is at rest, and throws unless every one converged. */
  async play(...steps: (object | null)[]): Promise<void> {
    for (const step of steps) {
      await this.begin(step);
      await this.session.settle();
    }
    await this.session.finish();
    const failed = this.steps.find(({ converged }) => !converged);
    if (failed) throw new Error(`${this.lab.name}, ${failed.action}: ${failed.failures.join('; ')}`);
  }

  /** Lets the lab run, with the orchestrator reading its reports as usual. */
  observe(durationMs: number): Promise<void> {
    return this.session.observeUntil(this.session.fleet.nowMs + durationMs);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.session.fleet.runtime.close();
  }
}
