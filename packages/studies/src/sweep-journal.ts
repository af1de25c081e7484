import { appendFileSync, closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StepResult, SweptFault } from '@stplab/measure';
import { jsonChunks, ONE_LINE, StoredJson } from '@stplab/orchestrator';

/**
 * What a sweep has finished, on disk: a line for each fault and for each step. It outlasts a sweep that is killed, and
 * result.json takes its steps from here, so that they need not stay in memory.
 */
export class SweepJournal {
  private readonly faultsPath: string;
  private readonly stepsPath: string;
  private readonly stepsFile: number;
  private size = 0;

  constructor(folder: string) {
    this.faultsPath = join(folder, 'faults.ndjson');
    this.stepsPath = join(folder, 'steps.ndjson');
    this.stepsFile = openSync(this.stepsPath, 'w+');
  }

  addFault(fault: Omit<SweptFault, 'step' | 'restoreStep'>): void {
    appendFileSync(this.faultsPath, `${JSON.stringify(fault)}\n`);
  }

  /** Returns the means to read the step back. */
  addStep(step: StepResult): StoredJson {
    const start = this.size;
    for (const chunk of jsonChunks(step, ONE_LINE)) {
      writeFileSync(this.stepsFile, chunk);
      this.size += Buffer.byteLength(chunk);
    }
    return this.stored(start, this.size - '\n'.length);
  }

  close(): void {
    closeSync(this.stepsFile);
  }

  /** Removes the files, once result.json holds all that they do. */
  remove(): void {
    for (const path of [this.faultsPath, this.stepsPath]) rmSync(path, { force: true });
  }

  private stored(start: number, end: number): StoredJson {
    return new StoredJson(() => {
      const bytes = Buffer.allocUnsafe(end - start);
      return bytes.toString('utf8', 0, readSync(this.stepsFile, bytes, 0, bytes.length, start));
    });
  }
}
