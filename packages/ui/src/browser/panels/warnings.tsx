import { pluralize } from '@stplab/measure/model';
import type { JSX } from 'preact';

/** A collapsible list of warnings. It starts collapsed if there are more than `maxExpanded`. */
export function Warnings({ warnings, maxExpanded }: { warnings: string[]; maxExpanded: number }): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <details class="warnings" open={warnings.length <= maxExpanded}>
      <summary>▲ {pluralize(warnings.length, 'warning')}</summary>
      <ul>
        {warnings.map((warning) => (
          <li>{warning}</li>
        ))}
      </ul>
    </details>
  );
}
