// Judges how precisely a real machine measured a step. Each node's `Health` report gives its timer lateness, its event
// loop delay and its dropped frames. A stall is a time during which a node should have run but could not.
import type { Health } from '@stplab/node/model';
import { formatMs, roundMs, stepTitle, worstProbe } from './format.ts';
import type { ProbeResult, Quality, StepResult } from './result.ts';
import { LOST_AFTER_MS } from './step-window.ts';

/**
 * Shorter stalls are ignored. Even an idle machine runs timers a few milliseconds late, and later still when it runs a
 * piece of code for the first time.
 */
const MIN_NOTABLE_STALL_MS = 20;
/** A stall this long means that the machine is short of CPU time, and it can hide an outage from the probes. */
const OVERLOAD_STALL_MS = 50;
/** A stall is ignored if it is no more than this fraction of the figure that it might have affected. */
const NOTABLE_SHARE = 0.02;
/** A probe's resolution gets a warning if it is both this many times its configured interval, and this much longer. */
const COARSE_RESOLUTION = { ratio: 1.5, extraMs: 4 };

/** Returns the time between a probe's packets, which is the shortest outage that the probe is sure to see. */
export function resolutionOf({ intervalMs, resolutionMs }: ProbeResult): number {
  return resolutionMs ?? intervalMs;
}

export function qualityOf(
  { probes }: Pick<StepResult, 'probes'>,
  healths: readonly Health[],
  clockUncertaintyMs: number,
): Quality {
  const worst = (values: number[]): number => roundMs(values.reduce((one, other) => Math.max(one, other), 0));
  const drops = healths.flatMap(({ socketDrops }) => socketDrops ?? []);
  return {
    probeResolutionMs: probes.length > 0 ? worst(probes.map(resolutionOf)) : null,
    timerLatenessMs: worst(healths.map(({ timerLatenessMs }) => timerLatenessMs)),
    eventLoopDelayMs: worst(healths.map(({ eventLoopDelayMs }) => eventLoopDelayMs)),
    socketDrops: drops.length > 0 ? drops.reduce((sum, count) => sum + count) : null,
    ...(clockUncertaintyMs > 0 && { clockUncertaintyMs: roundMs(clockUncertaintyMs) }),
  };
}

/** Returns the worst quality figures of several steps, or null if they ran on the virtual clock. */
export function worstQuality(steps: readonly StepResult[]): Quality | null {
  const all = steps.flatMap(({ quality }) => quality ?? []);
  const [first] = all;
  if (!first) return null;
  const worst = (key: keyof Quality): number => all.reduce((most, quality) => Math.max(most, quality[key] ?? 0), 0);
  const drops = all.flatMap(({ socketDrops }) => socketDrops ?? []);
  return {
    probeResolutionMs: first.probeResolutionMs === null ? null : worst('probeResolutionMs'),
    timerLatenessMs: worst('timerLatenessMs'),
    eventLoopDelayMs: worst('eventLoopDelayMs'),
    socketDrops: drops.length > 0 ? drops.reduce((sum, count) => sum + count) : null,
    ...(worst('clockUncertaintyMs') > 0 && { clockUncertaintyMs: worst('clockUncertaintyMs') }),
  };
}

/** Returns a warning if an overloaded machine, rather than the protocol, may have determined a step's figures. */
export function qualityWarnings(step: StepResult, healths: readonly Health[]): string[] {
  if (!step.quality) return [];
  const { timerLatenessMs, eventLoopDelayMs, socketDrops } = step.quality;
  const stallMs = Math.max(timerLatenessMs, eventLoopDelayMs);
  const probe = worstProbe(step.probes);
  const distortedFigures = [
    probe?.reachable && mayDistort(stallMs, probe.outageMs, step) && 'outage',
    step.convergenceMs !== null && mayDistort(stallMs, step.convergenceMs, step) && 'convergence time',
    step.converged === false && stallMs > LOST_AFTER_MS && 'failure to converge',
  ].filter(Boolean);
  const overloadSigns = [
    distortedFigures.length > 0 &&
      `a node stalled for ${formatMs(stallMs)}, which may have changed the ${distortedFigures.join(' and the ')}`,
    socketDrops && `sockets dropped ${socketDrops} frames`,
    healths.some(({ reportsDropped }) => reportsDropped > 0) && 'reports were lost',
  ].filter(Boolean);
  return overloadSigns.length > 0
    ? [`${stepTitle(step)}: the machine was overloaded: ${overloadSigns.join('; ')}`]
    : [];
}

/** Warns when a host sent its probes much less often than the lab file asks, as it does under Windows' 16 ms timers. */
export function resolutionWarnings(step: StepResult): string[] {
  const isCoarse = (probe: ProbeResult): boolean =>
    resolutionOf(probe) >=
    Math.max(COARSE_RESOLUTION.ratio * probe.intervalMs, probe.intervalMs + COARSE_RESOLUTION.extraMs);
  const [coarsest] = step.probes.filter(isCoarse).sort((one, other) => resolutionOf(other) - resolutionOf(one));
  if (!coarsest) return [];
  const [measured, configured] = [formatMs(resolutionOf(coarsest)), formatMs(coarsest.intervalMs)];
  return [
    `${stepTitle(step)}: the probe resolution was ${measured}, not the configured ${configured}, because this ` +
      `machine's timers are coarse or late: outages are exact only to ${measured}, and a shorter one may show as 0`,
  ];
}

/**
 * Whether a stall may have changed a figure noticeably. It is not known when in the step the stall happened, but the
 * stall cannot have added more time than the whole figure.
 */
function mayDistort(stallMs: number, figureMs: number, { action }: StepResult): boolean {
  if (stallMs <= NOTABLE_SHARE * figureMs) return false;
  // Short stalls are normal during the boot, when all code runs for the first time.
  return stallMs > OVERLOAD_STALL_MS || (action !== 'boot' && Math.min(stallMs, figureMs) > MIN_NOTABLE_STALL_MS);
}
