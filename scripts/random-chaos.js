// Runs random fault sequences on random labs, using every core, and counts the findings by cause.
// Usage: node scripts/random-chaos.js [COUNT] [FIRST_SEED]
// A finding with no known cause may be a bug in stplab. It is shrunk and printed as a lab, and the script exits with 1.
import { build } from 'esbuild';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';

const REPORT_EVERY = 100;
const THREAD = `
  import { parentPort } from 'node:worker_threads';
  import { playRandomSequence } from './test/support/random-chaos.ts';
  const crashed = (error) => ({ titles: ['crash'], unknown: [error.stack] });
  parentPort.on('message', async (seed) => parentPort.postMessage(await playRandomSequence(seed).catch(crashed)));
`;

const [count = 10_000, first = 0] = process.argv.slice(2).map(Number);
if (![count, first].every((value) => Number.isInteger(value) && value >= 0)) {
  console.error('usage: node scripts/random-chaos.js [COUNT] [FIRST_SEED]');
  process.exit(2);
}

// The threads' code is bundled in memory, so you can edit the sources during a long search.
const { outputFiles } = await build({
  stdin: { contents: THREAD, resolveDir: fileURLToPath(new URL('..', import.meta.url)) },
  bundle: true,
  write: false,
  platform: 'node',
  external: ['testcontainers', 'bufferutil', 'utf-8-validate'],
  logLevel: 'error',
});

const tally = {};
let [next, done] = [first, 0];
const report = () => console.error(`${done} sequences: ${JSON.stringify(tally, Object.keys(tally).sort())}`);
process.on('exit', report);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

async function playOnThread() {
  const thread = new Worker(outputFiles[0].text, { eval: true });
  for (let seed = next++; seed < first + count; seed = next++) {
    thread.postMessage(seed);
    const [{ titles, unknown }] = await once(thread, 'message');
    for (const title of titles) tally[title] = (tally[title] ?? 0) + 1;
    for (const labFile of unknown) console.log(`--- # sequence ${seed}\n${labFile}`);
    if (unknown.length > 0) process.exitCode = 1;
    if (++done % REPORT_EVERY === 0 && done < count) report();
  }
  await thread.terminate();
}

await Promise.all(Array.from({ length: Math.min(count, availableParallelism()) }, playOnThread));
