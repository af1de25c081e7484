import { closeSync, createReadStream, openSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { StepResult } from '@stplab/measure';
import { jsonChunks, type JsonLayout } from './json-pieces.ts';

export function resultPath(folder: string): string {
  return join(folder, 'result.json');
}

/** The file is renamed into place once it is complete, so a process that is killed leaves no broken result. */
export function writeResultFile(folder: string, result: object, layout: JsonLayout): void {
  const draft = `${resultPath(folder)}.partial`;
  writeChunks(draft, jsonChunks(result, layout));
  renameSync(draft, resultPath(folder));
}

export function writeChunks(path: string, chunks: Iterable<string>): void {
  const file = openSync(path, 'w');
  try {
    for (const chunk of chunks) writeFileSync(file, chunk);
  } finally {
    closeSync(file);
  }
}

/**
 * Reads the steps of a result.json one at a time. Whether a step takes one line or many, the indentation shows where it
 * ends.
 */
export async function* readSteps(folder: string): AsyncGenerator<StepResult> {
  let isInSteps = false;
  let text = '';
  for await (const line of createInterface({ input: createReadStream(resultPath(folder)) })) {
    if (!line.startsWith('    ')) isInSteps = line === '  "steps": [';
    else if (isInSteps) {
      text += line.trimStart();
      if (line === '    {' || line[4] === ' ') continue;
      yield JSON.parse(text.endsWith(',') ? text.slice(0, -1) : text);
      text = '';
    }
  }
}
