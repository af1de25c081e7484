import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { NODE_ENTRY, packageFile } from '@stplab/runtime';
import { docker } from './docker-command.ts';

export const DOCKERFILE = 'docker/Dockerfile';
/** The Dockerfile says the same. */
export const DEFAULT_BASE_IMAGE = 'node:24-alpine';
/** Time to pull the base on a slow line. */
const BUILD_TIMEOUT_MS = 30 * 60_000;

/** Builds the nodes' image unless the engine has it. Its tag is a digest of what they run, so it is never stale. */
export async function ensureImage(): Promise<string> {
  const base = process.env.STPLAB_BASE_IMAGE;
  const digest = createHash('sha256').update(base ?? '');
  for (const file of [DOCKERFILE, NODE_ENTRY]) digest.update(readFileSync(packageFile(file)));
  const image = `stplab:node-${digest.digest('hex').slice(0, 12)}`;
  if (await docker(['images', '--quiet', image])) return image;
  const options = [
    `--file=${packageFile(DOCKERFILE)}`,
    `--tag=${image}`,
    ...(base ? [`--build-arg=BASE=${base}`] : []),
  ];
  await docker(['build', '--force-rm', ...options, packageFile('dist')], BUILD_TIMEOUT_MS).catch((error: unknown) => {
    const advice = 'STPLAB_BASE_IMAGE names another base image, which must have Node.js 20 or later';
    throw new EnvironmentError(`the image could not be built: ${messageOf(error)}\n${advice}`);
  });
  return image;
}
