// A user's program, written against the API of commit 4f43d81. It is type-checked and never run. Do not edit it to make
// a test pass: users cannot be asked to edit theirs.
import * as stplab from 'stplab';

const document: stplab.LabDocument = {
  defaults: { protocol: 'rstp', 'max-age': '6s', portfast: true },
  bridges: { a: { priority: 4096, ports: { 1: { cost: 4, edge: 'auto' } } }, b: {} },
  hosts: ['pc', 'server'],
  links: [['a:1', 'b:1'], { endpoints: ['pc', 'a'], delay: '1ms' }, ['server', 'b']],
  scenario: [{ cut: ['a', 'b'], expect: { reachable: false } }, { together: [{ kill: 'a' }, { wait: '1s' }] }],
};

export async function figures(signal: AbortSignal): Promise<string[]> {
  const options: stplab.RunOptions = { runtime: 'sim', seed: 1, repeat: 2, capture: 'none', out: 'results', signal };
  try {
    const { steps }: stplab.RunResult = await stplab.run(document, { ...options, protocol: 'stp' });
    const outages = stplab.distributionOf(steps.flatMap((step) => step.probes.map((probe) => probe.outageMs)));
    return [stplab.formatMs(outages?.medianMs ?? 0), ...steps.map((step) => step.explanation.summary)];
  } catch (error) {
    if (error instanceof stplab.RunAborted) return error.result.warnings;
    if (error instanceof stplab.LabError) return [`${error.place.file}:${error.place.line}`, error.reason];
    if (error instanceof stplab.UsageError || error instanceof stplab.EnvironmentError) return [error.message];
    throw error;
  }
}

export async function studies(lab: stplab.Lab = stplab.loadLab('lab.yaml')): Promise<(string | null | undefined)[]> {
  const faults: stplab.FaultKind[] = ['cut', 'one-way', 'silent-restore'];
  const { findings } = await stplab.chaos(lab, { runs: 5, faults, length: 2, confirm: true, jobs: 1 });
  const swept = await stplab.sweep('lab.yaml', { maxOutageMs: 100 });
  const { runs } = await stplab.compare(stplab.parseLab('bridges: [a]', { file: 'a.yaml' }), { protocols: ['stp'] });
  const { bridges } = stplab.check(lab, { protocol: 'mstp' });
  return [findings[0]?.labFile, swept.faults[0]?.outcome, runs[0]?.protocol, bridges.a?.trees[0]?.root];
}

export function targetOf({ action }: stplab.Lab['scenario'][number]): number | string | null {
  switch (action.kind) {
    case 'cut':
    case 'restore-link':
      return action.link;
    case 'blackhole':
      return action.from;
    case 'impair':
      return action.impairments.delayMs ?? null;
    case 'flap':
      return action.periodMs * action.count;
    case 'kill':
    case 'freeze':
    case 'restore-bridge':
    case 'set':
      return action.bridge;
    case 'mcheck':
      return action.port;
    case 'wait':
      return action.durationMs;
    case 'together':
      return action.actions.length;
    default:
      return null;
  }
}

// @ts-expect-error This must stay an error, or the types have become `any`.
export const mistake = () => stplab.run(document, { runtime: 'vapour' });
// @ts-expect-error The same holds for the keys of a step.
export const misspelt: stplab.LabDocument = { bridges: ['a'], scenario: [{ kil: 'a' }] };
