import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { nodeEnvironment } from './node-environment.ts';
import { packageFile } from './package-files.ts';

export const LAUNCHER = 'dist/launcher.cjs';

/**
 * Compiles the node's program to V8 bytecode. If that fails the result is empty, and each node then compiles the
 * program itself, or reports why it cannot start.
 */
export async function nodeBytecode(): Promise<Uint8Array> {
  const args = [packageFile(LAUNCHER), '--print-bytecode'];
  const options = { env: nodeEnvironment(), encoding: 'buffer', maxBuffer: Infinity, windowsHide: true } as const;
  try {
    return (await promisify(execFile)(process.execPath, args, options)).stdout;
  } catch {
    return new Uint8Array();
  }
}
