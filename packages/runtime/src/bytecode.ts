import { execFile } from 'node:child_process';
import { nodeEnvironment } from './node-environment.ts';
import { packageFile } from './package-files.ts';

export const LAUNCHER = 'dist/launcher.cjs';

/** The node program as the launcher compiles it. Empty if that fails: a node then compiles its own, or says why not. */
export function nodeBytecode(): Promise<Uint8Array> {
  return new Promise((resolve) => {
    const options = { env: nodeEnvironment(), encoding: 'buffer', maxBuffer: Infinity, windowsHide: true } as const;
    execFile(process.execPath, [packageFile(LAUNCHER), '--print-bytecode'], options, (error, bytecode) =>
      resolve(error ? new Uint8Array() : bytecode),
    );
  });
}
