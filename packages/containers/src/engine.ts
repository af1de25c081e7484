import { type ChildProcessByStdio, execFile, spawn } from 'node:child_process';
import { resolve as resolvePath } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { EnvironmentError, messageOf } from '@stplab/errors';

const COMMAND_TIMEOUT_MS = 120_000;
const ANSWER_TIMEOUT_MS = 20_000;
const ERROR_LINES_KEPT = 5;

const PATH_VARIABLES = ['DOCKER_CONFIG', 'DOCKER_CERT_PATH'];
/** The environment variables that decide which engine the `docker` command reaches, and with which certificates. */
const ENGINE_VARIABLES = ['DOCKER_HOST', 'DOCKER_CONTEXT', 'DOCKER_TLS', 'DOCKER_TLS_VERIFY', ...PATH_VARIABLES];

/** All that another process needs to reach the same engine. It can be stored as JSON. */
export interface EngineSettings {
  /** The engine's address, such as `unix:///var/run/docker.sock`. It is empty if the `docker` command did not say. */
  host: string;
  variables: Record<string, string>;
}

/** A `docker` command did not finish in time. */
export class DockerTimeoutError extends EnvironmentError {}

/**
 * Returns the environment variables of this process that choose a Docker engine. Paths are made absolute, so that they
 * stay valid in any working directory.
 */
export function engineVariables(): Record<string, string> {
  return Object.fromEntries(
    ENGINE_VARIABLES.flatMap((name) => {
      const value = process.env[name];
      return value ? [[name, PATH_VARIABLES.includes(name) ? resolvePath(value) : value]] : [];
    }),
  );
}

/**
 * One Docker engine, reached through the `docker` command, which knows the user's contexts, certificates and
 * registries. An instance keeps using the same engine even if `process.env` or the current Docker context changes
 * later.
 */
export class DockerEngine {
  private readonly env: NodeJS.ProcessEnv;

  constructor(readonly settings: EngineSettings) {
    const otherVariables = Object.entries(process.env).filter(([name]) => !ENGINE_VARIABLES.includes(name));
    this.env = { ...Object.fromEntries(otherVariables), ...settings.variables };
  }

  /** Returns the engine that the `docker` command would use now. The engine need not be running. */
  static async resolve(timeoutMs = ANSWER_TIMEOUT_MS): Promise<DockerEngine> {
    const variables = engineVariables();
    const engineWithoutContext = new DockerEngine({ host: variables.DOCKER_HOST ?? '', variables });
    if (variables.DOCKER_HOST) return engineWithoutContext;
    const format = '--format={{.Name}}\n{{.Endpoints.docker.Host}}';
    const [context, host] = await engineWithoutContext
      .lines(['context', 'inspect', format], timeoutMs)
      .catch((error: unknown) => {
        if (error instanceof DockerTimeoutError) throw error;
        // The `docker` command is missing or does not support contexts. If it cannot work at all, the next call will
        // report why.
        return [];
      });
    if (!context || !host) return engineWithoutContext;
    return new DockerEngine({ host, variables: { ...variables, DOCKER_CONTEXT: context } });
  }

  /** Whether the engine's address is that of another machine. */
  get isRemote(): boolean {
    return /^(ssh:|tcp:(?!\/\/(localhost|127\.0\.0\.1|\[::1\])(:|$)))/.test(this.settings.host);
  }

  /** Runs the `docker` command with no shell, and returns its standard output. */
  async run(args: readonly string[], timeoutMs = COMMAND_TIMEOUT_MS): Promise<string> {
    return (await this.execute(args, timeoutMs)).stdout.trim();
  }

  async lines(args: readonly string[], timeoutMs?: number): Promise<string[]> {
    return (await this.run(args, timeoutMs)).split(/\r?\n/).filter(Boolean);
  }

  /** Starts a `docker` command whose standard input and output carry a stream. Ctrl-C in the terminal does not end it. */
  stream(args: readonly string[]): ChildProcessByStdio<Writable, Readable, null> {
    return spawn('docker', args, {
      env: this.env,
      stdio: ['pipe', 'pipe', 'ignore'],
      detached: true,
      windowsHide: true,
    });
  }

  async requireAnswer(): Promise<void> {
    await this.run(['version', '--format={{.Server.Version}}'], ANSWER_TIMEOUT_MS).catch((error: unknown) => {
      throw new EnvironmentError(`no Docker engine answers: ${messageOf(error)}`);
    });
  }

  /** Returns the last lines that a container wrote to standard error, or nothing if there is no such container. */
  logTail(container: string): Promise<string> {
    return this.execute(['logs', '--tail=20', '--', container], ANSWER_TIMEOUT_MS).then(
      ({ stderr }) => stderr,
      () => '',
    );
  }

  private execute(args: readonly string[], timeoutMs: number): Promise<{ stdout: string; stderr: string }> {
    const limits = { timeout: timeoutMs, killSignal: 'SIGKILL', maxBuffer: Infinity } as const;
    return new Promise((resolve, reject) => {
      execFile('docker', args, { ...limits, env: this.env, windowsHide: true }, (error, stdout, stderr) => {
        if (!error) resolve({ stdout, stderr });
        else if (error.code === 'ENOENT') reject(new EnvironmentError('the command "docker" is not installed'));
        else if (error.killed) reject(new DockerTimeoutError(`"docker ${args[0]}" took over ${timeoutMs / 1000} s`));
        else
          reject(new EnvironmentError(stderr.trim().split('\n').slice(-ERROR_LINES_KEPT).join('\n') || error.message));
      });
    });
  }
}
