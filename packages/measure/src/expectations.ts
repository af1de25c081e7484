import type { PortState } from '@stplab/node/model';
import type { Prediction } from '@stplab/predict';
import {
  type Conditions,
  delivers,
  type Expectation,
  linksOf,
  otherSide,
  type PortExpectation,
} from '@stplab/topology';
import { formatMs, formatOutage } from './format.ts';
import type { BridgeResult, ProbeResult, StepResult, TreeResult } from './result.ts';

export type StepFigures = Omit<StepResult, 'ok' | 'failures'>;

export interface StepContext {
  conditions: Conditions;
  prediction: Prediction;
  /** What stood in the way of convergence at the step's end. */
  whyNotConverged: string | null;
}

/** Every way in which a step fell short of what was expected of it, in words. */
export function failuresOf(step: StepFigures, expectations: readonly Expectation[], context: StepContext): string[] {
  const stated = <Key extends keyof Expectation>(key: Key): Expectation[Key] | undefined =>
    expectations.find((expectation) => expectation[key] !== undefined)?.[key];
  return [
    ...convergenceFailures(step, stated('converged'), context.whyNotConverged),
    ...loopFailures(step, stated('loop') ?? false),
    ...expectations.flatMap((expectation) => [
      ...timeFailures(step, expectation),
      ...probeFailures(probesMeant(step, expectation), expectation),
      ...rootFailures(step, expectation, context),
      ...(expectation.ports ?? []).flatMap((port) => portFailures(step, port, expectation.tree)),
    ]),
  ];
}

/** Whether an expectation limits outages, but no probe is left to hold it against. */
export function isUntested(step: StepFigures, expectation: Expectation): boolean {
  const limitsOutage = expectation.maxOutageMs !== undefined || expectation.minOutageMs !== undefined;
  return limitsOutage && probesMeant(step, expectation).every(({ connected }) => connected === false);
}

function probesMeant({ probes }: StepFigures, { probe: meant }: Expectation): ProbeResult[] {
  return probes.filter(({ from, to }) => !meant || (from === meant.from && to === (meant.to ?? to)));
}

function convergenceFailures({ converged }: StepFigures, expected: boolean | undefined, why: string | null): string[] {
  if (expected === false) return converged ? ['it converged, and was expected not to'] : [];
  return converged === false || (expected && !converged) ? [`it did not converge: ${why}`] : [];
}

function loopFailures({ loops, loopDetails: [first] }: StepFigures, expected: boolean | 'allowed'): string[] {
  if (expected === 'allowed' || expected === loops > 0) return [];
  return [first ? `frames could circle through ${first.ports.join(', ')}` : 'there was no loop, and one was expected'];
}

function timeFailures({ convergenceMs }: StepFigures, { maxConvergenceMs }: Expectation): string[] {
  if (maxConvergenceMs === undefined || (convergenceMs !== null && convergenceMs <= maxConvergenceMs)) return [];
  const limit = formatMs(maxConvergenceMs);
  if (convergenceMs === null) return [`it was not seen to converge within ${limit}`];
  return [`convergence took ${formatMs(convergenceMs)}, over the limit of ${limit}`];
}

function probeFailures(probes: ProbeResult[], { maxOutageMs, minOutageMs, reachable }: Expectation): string[] {
  const failures = [];
  for (const probe of probes) {
    const name = `${probe.from} → ${probe.to}`;
    if (reachable && !probe.reachable) failures.push(`${name}: ${formatOutage(probe)}, and expected to be reachable`);
    if (probe.connected === false) continue;
    if (maxOutageMs !== undefined && (!probe.reachable || probe.outageMs > maxOutageMs)) {
      const outage = probe.reachable ? `an outage of ${formatMs(probe.outageMs)}` : formatOutage(probe);
      failures.push(`${name}: ${outage}, over the limit of ${formatMs(maxOutageMs)}`);
    }
    if (minOutageMs !== undefined && probe.outageMs < minOutageMs) {
      failures.push(`${name}: an outage of ${formatMs(probe.outageMs)}, under the ${formatMs(minOutageMs)} expected`);
    }
  }
  if (reachable === false && probes.every((probe) => probe.reachable)) {
    failures.push('every probe got through, and one was expected not to');
  }
  return failures;
}

/** The named bridge must be the root for itself and for every bridge that can hear of it. */
function rootFailures(step: StepFigures, { root, tree }: Expectation, context: StepContext): string[] {
  if (root === undefined) return [];
  if (!treeOf(bridgeOf(step, root), tree)) return [`${root} was expected to be the root, but runs no such tree`];
  const { prediction } = context;
  const predictedRoot = (name: string): string | undefined =>
    prediction.kind === 'trees' ? pick(prediction.bridges.get(name) ?? {}, tree)?.rootId : undefined;
  for (const name of reachableFrom(context.conditions, root)) {
    const found = treeOf(bridgeOf(step, name), tree);
    if (!found || found.root === root || predictedRoot(name) !== predictedRoot(root)) continue;
    return [`${name} has ${found.root ?? found.rootId} as its root${inTree(tree)}, not ${root}`];
  }
  return [];
}

function portFailures(step: StepFigures, { bridge, label, role, state }: PortExpectation, tree?: number): string[] {
  const trees = Object.entries(bridgeOf(step, bridge)?.trees ?? {});
  const holding = trees.filter(([, { ports }]) => Object.hasOwn(ports, label));
  const port = pick(Object.fromEntries(holding), tree)?.ports[label];
  if (port && (role ?? port.role) === port.role && isSameState(state ?? port.state, port.state)) return [];
  const found = port ? `${port.role} ${port.state}` : 'not running';
  return [`${bridge}:${label} is ${found}${inTree(tree)}, not ${[role, state].filter(Boolean).join(' ')}`];
}

function isSameState(one: PortState, other: PortState): boolean {
  const canonical = (state: PortState): PortState => (state === 'blocking' ? 'discarding' : state);
  return canonical(one) === canonical(other);
}

function reachableFrom(conditions: Conditions, start: string): Set<string> {
  const reached = new Set([start]);
  for (const name of reached) {
    for (const { link, side } of linksOf(conditions.lab, name)) {
      if (delivers(conditions, link, side)) reached.add(link.ends[otherSide(side)].node);
    }
  }
  return reached;
}

function bridgeOf({ bridges }: StepFigures, name: string): BridgeResult | undefined {
  return Object.hasOwn(bridges, name) ? bridges[name] : undefined;
}

function treeOf(bridge: BridgeResult | undefined, tree: number | undefined): TreeResult | undefined {
  return bridge && pick(bridge.trees, tree);
}

/** The tree named, or else the lowest. */
function pick<Tree>(trees: Record<string, Tree>, tree: number | undefined): Tree | undefined {
  return tree === undefined ? Object.values(trees)[0] : trees[tree];
}

function inTree(tree: number | undefined): string {
  return tree === undefined ? '' : ` in tree ${tree}`;
}
