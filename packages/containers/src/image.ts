import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { NODE_ENTRY, packageFile } from '@stplab/runtime';
import { HELPER_FILE } from './conventions.ts';
import type { DockerEngine } from './engine.ts';

export const DOCKERFILE = 'docker/Dockerfile';
/** The Dockerfile repeats this name. */
export const DEFAULT_BASE_IMAGE = 'node:24-alpine';
/** This leaves time to pull the base image over a slow connection. */
const BUILD_TIMEOUT_MS = 30 * 60_000;

/** Builds the nodes' image unless the engine has it. The tag is a digest of the nodes' code, so it is never stale. */
export async function ensureImage(engine: DockerEngine): Promise<string> {
  const base = process.env.STPLAB_BASE_IMAGE;
  const digest = createHash('sha256').update(base ?? '');
  for (const file of [DOCKERFILE, NODE_ENTRY, `dist/${HELPER_FILE}`]) digest.update(readFileSync(packageFile(file)));
  const image = `stplab:node-${digest.digest('hex').slice(0, 12)}`;
  if (await engine.run(['images', '--quiet', '--', image])) return image;
  const options = [
    `--file=${packageFile(DOCKERFILE)}`,
    `--tag=${image}`,
    ...(base ? [`--build-arg=BASE=${base}`] : []),
  ];
  await engine
    .run(['build', '--force-rm', ...options, '--', packageFile('dist')], BUILD_TIMEOUT_MS)
    .catch((error: unknown) => {
      const advice = 'set STPLAB_BASE_IMAGE to use another base image, which must have Node.js 20 or later';
      throw new EnvironmentError(`the image could not be built: ${messageOf(error)}\n${advice}`);
    });
  return image;
}

/** Whether the image's name says where the user keeps it, as `registry.example.com/stplab` and `team/stplab` do. */
export function isInUsersRegistry(image: string): boolean {
  return image.includes('/');
}

/**
 * Whether the image's name has no registry or user in it, as with `stplab:1`. Docker would look for such a name among
 * Docker Hub's official images, where it could find someone else's image.
 */
export function isBareImageName(image: string): boolean {
  return !isInUsersRegistry(image) && !/^sha256:[\da-f]{64}$/.test(image);
}
