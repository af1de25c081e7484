import { type ChildProcess, spawn } from 'node:child_process';
import { Writable } from 'node:stream';
import { EnvironmentError } from '@stplab/errors';
import { LAUNCHER } from './bytecode.ts';
import { labIdArgument } from './lab-processes.ts';
import { nodeEnvironment } from './node-environment.ts';
import { packageFile } from './package-files.ts';

const START_TIMEOUT_MS = 60_000;
const STDERR_KEPT_CHARS = 4000;

/** A node's operating-system process. It ends when this one does, however this one ends. */
export class NodeProcess {
  /** Says how the process ended. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  private waker: ChildProcess | null = null;

  /** The name is only for `ps`. */
  constructor(name: string, secret: string, bytecode: Uint8Array, labId?: string) {
    const mark = labId === undefined ? [] : [labIdArgument(labId)];
    const child = spawn(process.execPath, [packageFile(LAUNCHER), '--tied-to-stdin', ...mark, name], {
      env: {
        ...nodeEnvironment(),
        STPLAB_SECRET: secret,
        STPLAB_LISTEN: '127.0.0.1',
        STPLAB_CONTROL_PORT: '0',
        STPLAB_BYTECODE_BYTES: String(bytecode.length),
      },
      // Out of the terminal's process group, so that Ctrl-C reaches the orchestrator alone.
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    });
    this.child = child;
    // With too many files open there are no pipes at all, and the error event says so.
    const bytecodePipe = child.stdio?.[3];
    if (bytecodePipe instanceof Writable) bytecodePipe.on('error', () => {}).end(bytecode);
    let stderr = '';
    child.stderr?.on('data', (data) => (stderr = `${stderr}${data}`.slice(-STDERR_KEPT_CHARS)));
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => resolve(`could not be started: ${error.message}`));
      child.on('close', (status, signal) => {
        this.dismissWaker();
        resolve(`${signal ? `was ended by ${signal}` : `exited with status ${status}`}\n${stderr}`.trim());
      });
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  controlPort(): Promise<number> {
    return new Promise((resolve, reject) => {
      const fail = (reason: string): void => reject(new EnvironmentError(reason));
      setTimeout(fail, START_TIMEOUT_MS, `was not ready after ${START_TIMEOUT_MS / 1000} s`).unref();
      void this.ended.then(fail);
      let stdout = '';
      this.child.stdout?.on('data', (data) => {
        const [, port] = /^control port (\d+)\n/m.exec((stdout += data)) ?? [];
        if (port) resolve(Number(port));
      });
    });
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }

  /** A stopped process cannot see its standard input close, so a shell waits to wake it if the orchestrator ends. */
  prepareToFreeze(): void {
    if (process.platform === 'win32')
      throw new EnvironmentError('Windows cannot freeze a process: use another runtime');
    this.waker ??= spawn('/bin/sh', ['-c', 'read line; kill -CONT "$0"', String(this.pid)], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
  }

  freeze(): void {
    this.child.kill('SIGSTOP');
  }

  thaw(): void {
    this.child.kill('SIGCONT');
    this.dismissWaker();
  }

  private dismissWaker(): void {
    this.waker?.kill('SIGKILL');
    this.waker = null;
  }
}
