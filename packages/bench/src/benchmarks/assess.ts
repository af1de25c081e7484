import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AssessResult } from '@stplab/measure';
import { type CampusShape, writeCampus } from '../assess/campus-configs.ts';
import { type CommandUsage, usageOfStplab } from '../assess/command-usage.ts';
import type { BenchmarkResult, Figure } from '../benchmark.ts';

/** The root of the repository. The path is relative to packages/bench/dist, where the bundled benchmarks run. */
const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));
/**
 * Machines differ in speed, so times are reported as multiples of the time that stplab, built from this commit, needs
 * to run one fault.
 */
const BASELINE_COMMIT = '4f43d81';
const ONE_FAULT = 'scenario:\n  - cut: [acc1-1, dist1a]\n  - restore: [acc1-1, dist1a]\n';

const CAMPUS = { switches: 50, vlans: 100, mode: 'rapid-pvst' } as const;
const SHAPES: Record<string, CampusShape> = {
  'rapid-pvst': CAMPUS,
  'rapid-pvst pruned': { ...CAMPUS, pruned: true },
  mst: { ...CAMPUS, mode: 'mst' },
  pvst: { ...CAMPUS, mode: 'pvst' },
};
const VARIED: CampusShape = { ...CAMPUS, pruned: true, varied: true };
const LARGE: CampusShape = { ...CAMPUS, switches: 500 };

/** Measures the time and memory that `stplab assess` needs for generated campus networks. */
export async function assess(): Promise<BenchmarkResult> {
  return inScratchFolder((folder) => {
    const baselineS = baselineCpuS(folder);
    const runs = Object.entries(SHAPES).map(([name, shape]) => runAssess(folder, name, shape));
    const varied = runAssess(folder, 'all closets differ', VARIED);
    return {
      figures: [
        { name: `one fault at ${BASELINE_COMMIT}: CPU time`, unit: 's', value: baselineS },
        ...[...runs, varied].flatMap((run) => [
          ...figuresOf(run),
          { name: `${run.name}: CPU time, over that of one fault`, unit: '', value: run.cpuS / baselineS },
        ]),
        ...growthFigures(folder),
      ],
      ratios: { assessVsOneFault: Math.max(...runs.map(({ cpuS }) => cpuS)) / baselineS },
    };
  });
}

/**
 * Compares a small campus with a large one. `--top 0` stops `assess` from running its worst faults again with probes,
 * since those replays cost the same however many faults there are.
 */
function growthFigures(folder: string): Figure[] {
  const small = runAssess(folder, `${CAMPUS.switches} switches, no replays`, CAMPUS, '--top', '0');
  const large = runAssess(folder, `${LARGE.switches} switches, no replays`, LARGE, '--top', '0');
  const growth = (what: string, figure: (run: AssessRun) => number): Figure => ({
    name: `growth in ${what}, for ${LARGE.switches / CAMPUS.switches} times the switches`,
    unit: 'times',
    value: figure(large) / figure(small),
  });
  return [
    ...figuresOf(small),
    ...figuresOf(large),
    growth('CPU time per fault', ({ cpuS, faults }) => cpuS / faults),
    growth('memory', ({ peakMb }) => peakMb),
  ];
}

interface AssessRun extends CommandUsage {
  name: string;
  faults: number;
  folderMb: number;
}

function runAssess(folder: string, name: string, shape: CampusShape, ...options: string[]): AssessRun {
  const [configs, out] = [join(folder, name, 'campus'), join(folder, name, 'out')];
  writeCampus(configs, shape);
  const usage = usageOfStplab(CHECKOUT, ['assess', configs, '--seed', '1', '--out', out, ...options]);
  const { faults, planned } = JSON.parse(readFileSync(join(out, 'result.json'), 'utf8')) as AssessResult;
  const finished = faults.filter(({ outcome }) => outcome !== 'crashed').length;
  if (finished < planned) throw new Error(`${name}: only ${finished} of ${planned} faults were assessed`);
  const sizes = readdirSync(out, { recursive: true, encoding: 'utf8' }).map((path) => statSync(join(out, path)).size);
  return { ...usage, name, faults: finished, folderMb: sizes.reduce((sum, size) => sum + size, 0) / 1e6 };
}

function figuresOf({ name, faults, wallS, cpuS, peakMb, folderMb }: AssessRun): Figure[] {
  return [
    { name: `${name}: ${faults} faults in`, unit: 's', value: wallS },
    { name: `${name}: CPU time`, unit: 's', value: cpuS },
    { name: `${name}: CPU time per fault`, unit: 'ms', value: (1000 * cpuS) / faults },
    { name: `${name}: most memory`, unit: 'MB', value: peakMb },
    { name: `${name}: output folder`, unit: 'MB', value: folderMb },
  ];
}

/**
 * Builds the baseline commit from the Git history, and returns the CPU time that it needs to run one cut and its
 * restore on the imported campus.
 */
function baselineCpuS(folder: string): number {
  const [checkout, configs, lab] = [join(folder, BASELINE_COMMIT), join(folder, 'campus'), join(folder, 'lab.yaml')];
  mkdirSync(checkout);
  const archive = execFileSync('git', ['archive', BASELINE_COMMIT], { cwd: CHECKOUT, maxBuffer: Infinity });
  execFileSync('tar', ['-x'], { cwd: checkout, input: archive });
  execFileSync(process.execPath, ['scripts/setup.js'], { cwd: checkout, stdio: 'pipe' });
  writeCampus(configs, CAMPUS);
  writeFileSync(lab, usageOfStplab(checkout, ['import', configs]).stdout + ONE_FAULT);
  return usageOfStplab(checkout, ['run', lab, '--runtime', 'sim', '--seed', '1', '--out', join(folder, 'run')]).cpuS;
}

function inScratchFolder<Result>(work: (folder: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), 'stplab-bench-'));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
