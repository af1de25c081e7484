// Checks that a sweep whose result is larger than 1 GB completes with a small heap.
// It deletes the files that it writes.
// usage: node scripts/large-sweep.js [REPEATS]
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const HEAP_MB = 384;
const BRIDGES = 16;
const SPARE_PORTS = 80;
const VLANS = 28;
const [repeats = '1'] = process.argv.slice(2);

// Ports that are shut down make the result large but cost little to simulate. Every tree of every step lists each
// port's name, and the names are 300 bytes long.
const names = Array.from({ length: BRIDGES }, (_, index) => `b${index}`);
const labels = Array.from({ length: SPARE_PORTS }, (_, index) => `spare${index}`.padEnd(100, '端'));
const ports = Object.fromEntries(labels.map((label) => [label, { trunk: true, shutdown: true }]));
const spareLinks = (name) =>
  labels.flatMap((label, index) => (index % 2 ? [[`${name}:${labels[index - 1]}`, `${name}:${label}`]] : []));
const uplinks = names.slice(1).map((name) => ({ endpoints: [names[0], name], trunk: true }));
const lab = {
  name: 'large',
  vlans: `1-${VLANS}`,
  defaults: { protocol: 'pvst', hello: 1, 'max-age': 6, 'forward-delay': 4 },
  bridges: Object.fromEntries(names.map((name) => [name, { ports }])),
  links: [...uplinks, ...names.flatMap(spareLinks)],
};

async function digestOf(stream) {
  const hash = createHash('sha256');
  for await (const chunk of stream) hash.update(chunk);
  return hash.digest('hex');
}

/** Parses each step of a result file, and counts the steps that include their bridges' trees. */
async function countSteps(path) {
  let steps = 0;
  for await (const line of createInterface({ input: createReadStream(path) })) {
    if (line.startsWith('    {"run"') && Object.keys(JSON.parse(line.replace(/,$/, '')).bridges).length > 0) steps++;
  }
  return steps;
}

const cwd = mkdtempSync(join(tmpdir(), 'stplab-large-sweep-'));
try {
  writeFileSync(join(cwd, 'lab.json'), JSON.stringify(lab));
  const reportUsage = `process.on('exit', () => require('fs').writeFileSync('usage.json', JSON.stringify(process.resourceUsage())))`;
  writeFileSync(join(cwd, 'usage.cjs'), reportUsage);
  const command = fileURLToPath(new URL('../dist/stplab.js', import.meta.url));
  const options = `--runtime sim --seed 1 --jobs 1 --repeat ${repeats} --out out --json --csv steps.csv --junit junit.xml`;
  const args = [
    `--max-old-space-size=${HEAP_MB}`,
    '-r',
    './usage.cjs',
    command,
    'sweep',
    'lab.json',
    ...options.split(' '),
  ];
  const child = spawn(process.execPath, args, { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
  const [printed, [status]] = await Promise.all([digestOf(child.stdout), once(child, 'close')]);
  if (status !== 0) throw new Error(`the sweep ended with status ${status}`);

  const result = join(cwd, 'out/result.json');
  if (printed !== (await digestOf(createReadStream(result)))) throw new Error('--json differs from result.json');
  // Each repeat has one boot, and then a fault step and a repair step for each cut, black hole and killed bridge.
  const expected = repeats * (1 + 2 * (2 * uplinks.length + BRIDGES));
  const steps = await countSteps(result);
  if (steps !== expected) throw new Error(`result.json has ${steps} whole steps, not ${expected}`);

  for (const file of ['out/result.json', 'out/report.html', 'steps.csv', 'junit.xml']) {
    console.log(`${file}: ${(statSync(join(cwd, file)).size / 1e6).toFixed(2)} MB`);
  }
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(readFileSync(join(cwd, 'usage.json'), 'utf8'));
  console.log(`${steps} steps in ${Math.round((userCPUTime + systemCPUTime) / 1e6)} s of CPU`);
  console.log(`peak resident memory: ${Math.round((maxRSS * 1024) / 1e6)} MB, with a heap of at most ${HEAP_MB} MB`);
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
