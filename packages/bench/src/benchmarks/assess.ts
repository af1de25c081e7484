import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AssessResult } from '@stplab/measure';
import { type CampusShape, writeCampus } from '../assess/campus-configs.ts';
import { type Usage, usageOfStplab } from '../assess/command-usage.ts';
import type { Figure, Outcome } from '../benchmark.ts';

/** The bundle runs in packages/bench/dist. */
const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));
/** Machines differ, so the target is set in the time that this commit needs for one fault. */
const YARDSTICK_COMMIT = '4f43d81';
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

export async function assess(): Promise<Outcome> {
  return inScratchFolder((folder) => {
    const yardstickS = yardstickCpuS(folder);
    const runs = Object.entries(SHAPES).map(([name, shape]) => assessed(folder, name, shape));
    const varied = assessed(folder, 'all closets differ', VARIED);
    return {
      figures: [
        { name: `one fault at ${YARDSTICK_COMMIT}: CPU time`, unit: 's', value: yardstickS },
        ...[...runs, varied].flatMap((run) => [
          ...figuresOf(run),
          { name: `${run.name}: CPU time, over that of one fault`, unit: '', value: run.cpuS / yardstickS },
        ]),
        ...growthFigures(folder),
      ],
      ratios: { assessVsOneFault: Math.max(...runs.map(({ cpuS }) => cpuS)) / yardstickS },
    };
  });
}

/** Both sizes are ranked with no replays, since those cost the same however many faults there are. */
function growthFigures(folder: string): Figure[] {
  const small = assessed(folder, `${CAMPUS.switches} switches, no replays`, CAMPUS, '--top', '0');
  const large = assessed(folder, `${LARGE.switches} switches, no replays`, LARGE, '--top', '0');
  const growth = (what: string, figure: (run: Run) => number): Figure => ({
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

interface Run extends Usage {
  name: string;
  faults: number;
  folderMb: number;
}

function assessed(folder: string, name: string, shape: CampusShape, ...options: string[]): Run {
  const [configs, out] = [join(folder, name, 'campus'), join(folder, name, 'out')];
  writeCampus(configs, shape);
  const usage = usageOfStplab(CHECKOUT, ['assess', configs, '--seed', '1', '--out', out, ...options]);
  const { faults, planned } = JSON.parse(readFileSync(join(out, 'result.json'), 'utf8')) as AssessResult;
  const finished = faults.filter(({ outcome }) => outcome !== 'crashed').length;
  if (finished < planned) throw new Error(`${name}: only ${finished} of ${planned} faults were assessed`);
  const sizes = readdirSync(out, { recursive: true, encoding: 'utf8' }).map((path) => statSync(join(out, path)).size);
  return { ...usage, name, faults: finished, folderMb: sizes.reduce((sum, size) => sum + size, 0) / 1e6 };
}

function figuresOf({ name, faults, wallS, cpuS, peakMb, folderMb }: Run): Figure[] {
  return [
    { name: `${name}: ${faults} faults in`, unit: 's', value: wallS },
    { name: `${name}: CPU time`, unit: 's', value: cpuS },
    { name: `${name}: CPU time per fault`, unit: 'ms', value: (1000 * cpuS) / faults },
    { name: `${name}: most memory`, unit: 'MB', value: peakMb },
    { name: `${name}: output folder`, unit: 'MB', value: folderMb },
  ];
}

/** Builds the earlier commit from the history, and lets it import the campus and play one cut and its restore. */
function yardstickCpuS(folder: string): number {
  const [checkout, configs, lab] = [join(folder, YARDSTICK_COMMIT), join(folder, 'campus'), join(folder, 'lab.yaml')];
  mkdirSync(checkout);
  const archive = execFileSync('git', ['archive', YARDSTICK_COMMIT], { cwd: CHECKOUT, maxBuffer: Infinity });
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
