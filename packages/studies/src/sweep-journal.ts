import { appendFileSync, closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StepResult, SweptFault } from '@stplab/measure';
import { jsonChunks, ONE_LINE, StoredJson } from '@stplab/orchestrator';

/**
 * Records a sweep's progress on disk, with one line for each finished fault and each step. The files survive if the
 * sweep is killed. result.json copies its steps from them, so the steps need not stay in memory.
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

  /** Appends a step, and returns a handle that reads it back. */
  addStep(step: StepResult): StoredJson {
    const start = this.size;
    for (const chunk of jsonChunks(step, ONE_LINE)) {
      writeFileSync(this.stepsFile, chunk);
      this.size += Buffer.byteLength(chunk);
    }
    return this.storedStepAt(start, this.size - '\n'.length);
  }

  close(): void {
    closeSync(this.stepsFile);
  }

  /** Removes the files. Call it once result.json holds everything that is in them. */
  remove(): void {
    for (const path of [this.faultsPath, this.stepsPath]) rmSync(path, { force: true });
  }

  private storedStepAt(start: number, end: number): StoredJson {
    return new StoredJson(() => {
      const bytes = Buffer.allocUnsafe(end - start);
      return bytes.toString('utf8', 0, readSync(this.stepsFile, bytes, 0, bytes.length, start));
    });
  }
}
