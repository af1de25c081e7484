import type { JSX } from 'preact';

/** A list of names and values. A row with no value is left out. */
export function Facts({ rows }: { rows: [name: string, value: string | null][] }): JSX.Element {
  return (
    <dl class="facts">
      {rows.map(
        ([name, value]) =>
          value && (
            <div>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
