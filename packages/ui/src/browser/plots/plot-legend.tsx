import type { JSX } from 'preact';
import { fillOf, type Paint } from './figure.tsx';

/** A legend that says what each fill in a plot means. */
export function PlotLegend({ entries }: { entries: Partial<Record<Paint, string>> }): JSX.Element {
  return (
    <ul class="legend" aria-label="Key">
      {Object.entries(entries).map(([paint, text]) => (
        <li>
          <svg class="swatch" aria-hidden="true">
            <rect width="100%" height="100%" fill={fillOf(paint)} />
          </svg>
          {text}
        </li>
      ))}
    </ul>
  );
}
