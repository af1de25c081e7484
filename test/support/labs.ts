import { run } from '../../packages/cli/src/index.ts';

/**
 * Returns a lab of three bridges. `east:1` is a root port and `east:2` is the alternate port. The host `pc` is on east,
 * and `server` is on the root bridge.
 */
export function triangle(defaults = {}, rest = {}) {
  return {
    name: 'triangle',
    defaults: { portfast: true, ...defaults },
    bridges: { root: { priority: 4096 }, west: { priority: 8192 }, east: {} },
    hosts: ['pc', 'server'],
    links: [
      ['west:1', 'root:1'],
      ['east:1', 'root:2'],
      ['east:2', 'west:2'],
      ['pc', 'east:3'],
      ['server', 'root:3'],
    ],
    probes: [{ from: 'pc', to: 'server', interval: '10ms' }],
    ...rest,
  };
}

/** The shortest timers that the standard allows, for tests on the wall clock. */
export const QUICK_TIMERS = { hello: 1, 'max-age': 6, 'forward-delay': 4 };

export const simulate = (lab, options = {}) => run(lab, { runtime: 'sim', seed: 1, ...options });

/** Returns a readable message for each failed expectation of a run. The list is empty if every step passed. */
export const failuresOf = ({ steps }) =>
  steps.flatMap(({ action, target, failures }) => failures.map((failure) => `${action} ${target}: ${failure}`));
