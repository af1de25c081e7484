#!/usr/bin/env node
import { reportError } from './exit-status.ts';
import { createProgram } from './program.ts';

// It is not an error if a reader such as `head` closes the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = reportError(error);
}
