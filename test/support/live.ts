import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { projectPath, scratch, start } from './command.ts';
import { canMakeNamespaces, Namespace } from './peers/namespace.ts';
import { need, needCommand } from './requirements.ts';

/** Options for `expect.poll` when each attempt starts the stplab command, which is slow. */
export const PATIENTLY = { timeout: 60_000, interval: 1000 };

/** Makes network namespaces that are removed when the test ends. */
export async function namespaces(context: TestContext, count: number) {
  need(context, canMakeNamespaces(), 'root on Linux, to make network namespaces');
  needCommand(context, 'ethtool');
  const made = await Promise.all(Array.from({ length: count }, () => Namespace.create()));
  context.onTestFinished(() => Promise.all(made.map((namespace) => namespace.close())).then(() => {}));
  return made;
}

/**
 * Returns helpers that run stplab as a user who sees only this test's labs. The labs are stopped when the test ends.
 */
export function operator(context: TestContext, files: Record<string, unknown> = {}, namespace?: Namespace) {
  const folder = scratch(context, files);
  const stateFolder = join(folder, 'state');
  // An engine's labs would be listed too.
  const env = { STPLAB_STATE_DIR: stateFolder, STPLAB_LAB: undefined, DOCKER_HOST: `unix://${folder}/no-engine` };
  const begin = (...args: string[]) => {
    const command = [projectPath('dist/stplab.js'), ...args];
    if (namespace) return start(...namespace.enter('env', '-C', folder, process.execPath, ...command), { env });
    return start(process.execPath, command, { env, cwd: folder });
  };
  const run = (...args: string[]) => begin(...args).ended;
  /** Runs the command with --json, and returns the parsed output. It throws if the command fails. */
  const json = async (...args: string[]) => {
    const { status, stdout, stderr } = await run(...args, '--json');
    if (status !== 0) throw new Error(`stplab ${args.join(' ')} exited with ${status}:\n${stderr}${stdout}`);
    return JSON.parse(stdout);
  };
  if (!namespace) context.onTestFinished(() => run('down', '--all').then(() => {}));
  return { folder, stateFolder, begin, run, json };
}
