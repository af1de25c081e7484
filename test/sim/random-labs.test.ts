import { expect, test } from 'vitest';
import { Random } from '../../packages/clock/src/index.ts';
import { randomLab } from '../../packages/generate/src/index.ts';
import { formatLab } from '../../packages/topology/src/index.ts';
import { failuresOf, simulate } from '../support/labs.ts';

/** Raise it for a wider search. */
const LABS = Number(process.env.STPLAB_RANDOM_LABS ?? 20);

function withFaults(lab, random) {
  const bridge = () => random.pick(lab.bridges).name;
  const link = () => random.below(lab.links.length);
  const faults = [
    () => ({ kind: 'cut', link: link() }),
    () => ({ kind: 'blackhole', link: link(), from: null }),
    () => ({ kind: 'kill', bridge: bridge() }),
    () => ({ kind: 'freeze', bridge: bridge() }),
    () => ({ kind: 'set', bridge: bridge(), to: { priority: 4096 * random.below(16) } }),
  ];
  const actions = Array.from({ length: 3 }, () => random.pick(faults)());
  // Carrier drops before a silent fault is mended, or two forwarding ports would be joined.
  const repairs = actions.flatMap(({ kind, link, bridge }) => {
    if (kind === 'set') return [];
    if (link !== undefined)
      return [
        { kind: 'cut', link },
        { kind: 'restore-link', link },
      ];
    return [
      { kind: 'kill', bridge },
      { kind: 'restore-bridge', bridge },
    ];
  });
  // Stale information does loop for a while, and the addresses that a loop misplaces stay until they age out.
  const allowed = [{ loop: 'allowed' }];
  return {
    ...lab,
    probes: lab.probes.map((probe) => ({ ...probe, intervalMs: 500 })),
    expect: allowed,
    scenario: [...actions, ...repairs].map((action) => ({ action, expect: allowed, timeoutMs: 500_000 })),
  };
}

test.for([
  ['STP and RSTP', {}],
  ['MST regions', { protocols: ['mstp'], vlans: 3, regions: 3 }],
  ['the per-VLAN protocols', { protocols: ['pvst', 'rapid-pvst'], vlans: 2 }],
  ['every protocol', { protocols: ['stp', 'rstp', 'mstp', 'pvst', 'rapid-pvst'], vlans: 2, regions: 2 }],
])(
  'random labs of %s reach the expected trees after every fault, with no loop at rest',
  async ([name, options]) => {
    const problems = [];
    const steps = [];
    for (let seed = 0; seed < LABS; seed++) {
      const random = new Random(seed).fork(name);
      const lab = withFaults(randomLab(random, options), random);
      const result = await simulate(lab, { seed });
      const looping = result.steps.filter(({ loopDetails }) => loopDetails.some(({ ended }) => !ended));
      const found = [...failuresOf(result), ...looping.map(({ action }) => `${action}: a loop at rest`)];
      if (found.length > 0) problems.push(`seed ${seed}: ${found.join('; ')}\n${formatLab(lab)}`);
      steps.push(...result.steps);
    }
    expect(problems.join('\n')).toBe('');
    // Stillness alone would prove little.
    expect(steps.filter(({ unpredictable }) => !unpredictable).length).toBeGreaterThan(0.8 * steps.length);
  },
  LABS * 6000,
);
