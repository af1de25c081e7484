import { DockerRuntime } from '@stplab/containers';
import type { RuntimeName } from '@stplab/measure';
import { ProcessRuntime, type Runtime, type RuntimeOptions, SimRuntime } from '@stplab/runtime';

export type CreateRuntime = (options: RuntimeOptions) => Runtime | Promise<Runtime>;

export const runtimes: Record<RuntimeName, CreateRuntime> = {
  process: (options) => new ProcessRuntime(options),
  docker: (options) => DockerRuntime.start(options),
  sim: (options) => new SimRuntime(options),
};
