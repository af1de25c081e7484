import type { JSX } from 'preact';
import { count } from '../text.ts';

/** A list of more than `mostOpen` warnings starts folded. */
export function Warnings({ warnings, mostOpen }: { warnings: string[]; mostOpen: number }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <details class="warnings" open={warnings.length <= mostOpen}>
      <summary>▲ {count(warnings.length, 'warning')}</summary>
      <ul>
        {warnings.map((warning) => (
          <li>{warning}</li>
        ))}
      </ul>
    </details>
  );
}
