import { type AnyResult, type AssessResult, formatMs, type StepResult, worstQuality } from '@stplab/measure';

/**
 * Describes how precisely the machine could measure. Returns an empty string for a simulated run, whose timing is
 * exact.
 */
export function qualityLine(result: AnyResult | AssessResult): string {
  if (result.kind === 'assess') return '';
  const quality = worstQuality(stepsOf(result));
  if (!quality) return '';
  const { probeResolutionMs, timerLatenessMs, eventLoopDelayMs, socketDrops, clockUncertaintyMs } = quality;
  const figures = [
    probeResolutionMs !== null && `probe resolution ${formatMs(probeResolutionMs)}`,
    `timer lateness ${formatMs(timerLatenessMs)}`,
    `event-loop delay ${formatMs(eventLoopDelayMs)}`,
    `socket drops ${socketDrops ?? 'unknown'}`,
    clockUncertaintyMs !== undefined && `clock uncertainty ${formatMs(clockUncertaintyMs)}`,
  ];
  return `Measurement quality (worst case): ${figures.filter(Boolean).join(', ')}.`;
}

function stepsOf(result: AnyResult): StepResult[] {
  if (result.kind === 'chaos') return result.findings.map(({ step }) => step);
  return result.kind === 'compare' ? result.runs.flatMap(({ steps }) => steps) : result.steps;
}
