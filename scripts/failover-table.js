// Prints a Markdown table of RSTP's failover time in examples/jitter-and-loss.yaml, for several values of the
// spare link's jitter and loss.
// Usage: node scripts/failover-table.js [RUNTIME] [CUTS]
// Each cut takes 11 s. Three labs run at a time, as more would overload two cores: 24 cuts take 15 minutes.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { distributionOf, formatMs, run } from '../dist/index.js';

const JITTERS = ['0ms', '3ms', '9ms'];
const LOSSES = ['0%', '2%', '20%'];
const SEED = 1;

const [runtime = 'process', cutsText = '24'] = process.argv.slice(2);
const cuts = Number(cutsText);
if (!['process', 'docker', 'sim'].includes(runtime) || !Number.isInteger(cuts) || cuts < 1) {
  console.error('usage: node scripts/failover-table.js [process|docker|sim] [CUTS]');
  process.exit(2);
}

const example = parse(readFileSync(new URL('../examples/jitter-and-loss.yaml', import.meta.url), 'utf8'));
// The steps start at fixed times. No tree can be predicted over a lossy link, so waiting for convergence would take 50
// s for each step. The first cut waits until all the labs have started. Each cut leaves time for three lost BPDUs.
const scenario = Array.from({ length: cuts }, (_, index) => [
  { cut: 'uplink', after: index === 0 ? '20s' : '4s' },
  { restore: 'uplink', after: '7s' },
]).flat();
scenario.push({ wait: '0s', after: '1s', timeout: '1s' });

async function measure({ jitter, loss }, index) {
  const links = example.links.map((link) => (link.name === 'spare' ? { ...link, jitter, loss } : link));
  const { steps, warnings } = await run({ ...example, links, scenario }, { runtime, seed: SEED + index });
  const failovers = steps.filter(({ action }) => action === 'cut');
  for (const warning of warnings.filter((text) => text.startsWith('cut'))) {
    console.error(`warning: jitter ${jitter}, loss ${loss}, ${warning}`);
  }
  const outagesMs = failovers.flatMap(({ probes: [probe] }) => (probe.reachable ? probe.outageMs : []));
  const { minMs, medianMs, p95Ms, maxMs } = distributionOf(outagesMs) ?? {};
  const lateMs = failovers.flatMap(({ quality }) => quality?.timerLatenessMs ?? []);
  const time = (ms) => (ms === undefined ? '-' : formatMs(ms));
  return [
    `± ${jitter.replace('ms', ' ms')}`,
    loss,
    failovers.length,
    ...[minMs, medianMs, p95Ms, maxMs].map(time),
    outagesMs.filter((ms) => ms > 1000).length,
    failovers.length - outagesMs.length,
    time(distributionOf(lateMs)?.maxMs),
  ];
}

const headings = 'Jitter|Loss|Cuts|Min|Median|p95|Max|Over 1 s|Not back in 7 s|Timer lateness'.split('|');
const rows = [];
for (const loss of LOSSES) {
  const first = rows.length;
  rows.push(...(await Promise.all(JITTERS.map((jitter, index) => measure({ jitter, loss }, first + index)))));
}
for (const row of [headings, headings.map(() => '--:'), ...rows]) console.log(`| ${row.join(' | ')} |`);
