import { defineConfig } from 'vitest/config';

// An engine shows its Compose labs to everyone, so `ls` would list the developer's own, and `cut` could pick one.
const noEngine = { DOCKER_HOST: 'unix:///dev/null/no-engine' };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'virtual',
          include: ['packages/*/src/**/*.test.ts', 'test/sim/**/*.test.ts'],
          env: noEngine,
          testTimeout: 120_000,
          maxWorkers: 2,
          sequence: { groupOrder: 0 },
        },
      },
      {
        // These time real processes, so they start when the tests that keep every core busy have ended.
        test: {
          name: 'wall',
          include: ['test/wall/**/*.test.ts'],
          env: noEngine,
          testTimeout: 240_000,
          hookTimeout: 240_000,
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
      {
        test: {
          name: 'containers',
          include: ['test/containers/**/*.test.ts'],
          testTimeout: 300_000,
          hookTimeout: 240_000,
          maxWorkers: 1,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
