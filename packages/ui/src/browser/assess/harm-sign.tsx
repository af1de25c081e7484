import type { JSX } from 'preact';
import { type Harm, HARM_LABELS } from '../../assess/harm.ts';

const DISC = 'M-5.5,0a5.5,5.5 0 1 0 11,0a5.5,5.5 0 1 0 -11,0';

/** Each level of harm has its own shape, so that the drawing can be read without colour. */
const SHAPES: Record<Harm, { outline: string; mark?: string }> = {
  lasting: { outline: 'M-6,-6h12v12h-12z', mark: 'M-3,-3L3,3M-3,3L3,-3' },
  long: { outline: 'M0,-6.5L7,6H-7z', mark: 'M0,-1.8V1.2M0,3.8v0.1' },
  unknown: { outline: DISC, mark: 'M-1.9,-1.5a1.9,1.9 0 1 1 1.9,1.9v0.4M0,3.1v0.1' },
  short: { outline: 'M0,-6.5L6.5,0L0,6.5L-6.5,0z' },
  brief: { outline: 'M-4.5,0a4.5,4.5 0 1 0 9,0a4.5,4.5 0 1 0 -9,0' },
  none: { outline: DISC, mark: 'M-2.6,0.2L-0.8,2L2.6,-2' },
};

/** The SVG symbol for a level of harm, which says how badly a failure hurts the users. */
export function HarmSign({ harm, x = 0, y = 0 }: { harm: Harm; x?: number; y?: number }): JSX.Element {
  const { outline, mark } = SHAPES[harm];
  return (
    <g class="harm-sign" data-harm={harm} transform={`translate(${x},${y})`}>
      <path class="outline" d={outline} />
      {mark && <path class="mark" d={mark} />}
    </g>
  );
}

/** Shows the symbol inside a line of text. Screen readers skip it, because the text says the same thing. */
export function HarmIcon({ harm }: { harm: Harm }): JSX.Element {
  return (
    <svg class="harm-icon" viewBox="-8 -8 16 16" aria-hidden="true">
      <title>{HARM_LABELS[harm]}</title>
      <HarmSign harm={harm} />
    </svg>
  );
}
