import { availableParallelism, cpus, release, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import type { Benchmark, Figure, RatioName } from './benchmark.ts';
import { assess } from './benchmarks/assess.ts';
import { campus } from './benchmarks/campus.ts';
import { chaos } from './benchmarks/chaos.ts';
import { classic, failover } from './benchmarks/failover.ts';
import { forwarding } from './benchmarks/forwarding.ts';
import { scaling } from './benchmarks/scaling.ts';
import { soak } from './benchmarks/soak.ts';
import { idle, startup } from './benchmarks/startup.ts';
import { figureLine } from './report.ts';

const defaultBenchmarks: Record<string, Benchmark> = {
  failover,
  classic,
  forwarding,
  startup,
  idle,
  campus,
  scaling,
  chaos,
};
/** These benchmarks take a long time, so they run only when they are named. */
const slowBenchmarks: Record<string, Benchmark> = { assess, soak };
const benchmarks = new Map(Object.entries({ ...defaultBenchmarks, ...slowBenchmarks }));

const USAGE = `usage: npm run bench -- [--json] [${[...benchmarks.keys()].join('|')}]...`;

function exitWithUsage(message: string): never {
  console.error(`${message}\n${USAGE}`);
  process.exit(2);
}

function readArguments(): { json: boolean; chosen: [string, Benchmark][] } {
  try {
    const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
    const names = positionals.length > 0 ? positionals : Object.keys(defaultBenchmarks);
    const chosen = names.map((name): [string, Benchmark] => [
      name,
      benchmarks.get(name) ?? exitWithUsage(`no benchmark "${name}"`),
    ]);
    return { json: values.json ?? false, chosen };
  } catch (error) {
    return exitWithUsage(String(error));
  }
}

const { json, chosen } = readArguments();
const log = json ? console.error : console.log;
const machine = {
  cpu: cpus()[0]?.model,
  cores: availableParallelism(),
  memoryGb: Math.round(totalmem() / 1e9),
  kernel: release(),
  node: process.version,
};
/** A ratio that was not measured stays null. */
const ratios: Record<RatioName, number | null> = {
  failoverGapVsOvs: null,
  forwardingVsRelay: null,
  startupVsBare: null,
  assessVsOneFault: null,
};
const figures: Record<string, Figure[]> = {};
const errors: Record<string, string> = {};

log(`${machine.cores} cores of ${machine.cpu}, kernel ${machine.kernel}, Node.js ${machine.node}`);
for (const [name, benchmark] of chosen) {
  const startMs = performance.now();
  log(`\n${name}`);
  try {
    const outcome = await benchmark();
    figures[name] = outcome.figures;
    Object.assign(ratios, outcome.ratios);
    for (const figure of outcome.figures) log(figureLine(figure));
    for (const [ratio, value] of Object.entries(outcome.ratios ?? {}))
      log(figureLine({ name: ratio, unit: '', value }));
  } catch (error) {
    errors[name] = error instanceof Error ? error.message : String(error);
    log(`  failed: ${errors[name]}`);
    process.exitCode = 3;
  }
  log(`  (${Math.round((performance.now() - startMs) / 1000)} s)`);
}
if (json) console.log(JSON.stringify({ machine, ratios, figures, errors }, null, 2));
