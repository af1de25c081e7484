import * as Plot from '@observablehq/plot';
import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { useSize } from '../hooks.ts';
import { FONT } from '../text.ts';

export const PLOT_TEXT_PX = 11;

interface Props {
  label: string;
  options(widthPx: number): Plot.PlotOptions;
  /** The plot is drawn again when one of these values changes. */
  inputs: unknown[];
}

/** Draws an Observable Plot that is as wide as its container. */
export function PlotView({ label, options, inputs }: Props): JSX.Element {
  const [frame, { width }] = useSize<HTMLDivElement>();
  useLayoutEffect(() => {
    if (width === 0) return;
    const style = { fontFamily: FONT, fontSize: `${PLOT_TEXT_PX}px` };
    frame.current?.replaceChildren(Plot.plot({ width, style, ...options(width) }));
  }, [width, ...inputs]);
  return <div ref={frame} class="figure" role="img" aria-label={label} />;
}

/** The name of a fill colour or pattern. Each stands for a port's state, or for what happened to a probe's packets. */
export type Paint = 'forwarding' | 'learning' | 'listening' | 'blocking' | 'down' | 'delivered' | 'lost' | 'duplicated';

export function fillOf(paint: string): string {
  return ['forwarding', 'delivered', 'down'].includes(paint) ? `var(--${paint})` : `url(#${paint})`;
}

/**
 * Defines the fill patterns that tell states apart without colour, and the arrowhead. Every plot on the page uses them.
 */
export function Patterns(): JSX.Element {
  const pattern = (name: string, angle: number, mark: JSX.Element): JSX.Element => (
    <pattern
      id={name}
      class={`pattern ${name}`}
      width="6"
      height="6"
      patternUnits="userSpaceOnUse"
      patternTransform={`rotate(${angle})`}
    >
      <rect width="6" height="6" />
      {mark}
    </pattern>
  );
  return (
    <svg class="patterns" aria-hidden="true">
      <marker
        id="arrowhead"
        viewBox="0 0 8 8"
        refX="8"
        refY="4"
        markerWidth="9"
        markerHeight="9"
        markerUnits="userSpaceOnUse"
        orient="auto"
      >
        <path d="M0,0L8,4L0,8z" />
      </marker>
      {pattern('learning', 45, <path d="M3,0v6" />)}
      {pattern('listening', 0, <circle cx="3" cy="3" r="0.6" />)}
      {pattern('blocking', 0, <path d="M3,0v6" />)}
      {pattern('lost', 45, <path d="M3,0v6M0,3h6" />)}
      {pattern('duplicated', 90, <path d="M3,0v6" />)}
    </svg>
  );
}
