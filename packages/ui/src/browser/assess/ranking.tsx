import {
  type AssessedFault,
  type FaultRow,
  faultRows,
  faultText,
  harmText,
  othersText,
  pluralize,
} from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { harmOfFault } from '../../assess/harm.ts';
import { capitalised } from '../text.ts';
import { HarmIcon } from './harm-sign.tsx';
import { SILENT_FAILURE_TEXT } from './parts.ts';

const ROWS_AT_FIRST = 20;

interface Props {
  faults: readonly AssessedFault[];
  chosen: AssessedFault | null;
  onChoose(fault: AssessedFault): void;
}

/** The table of all faults, worst first. Similar faults share one row, which can be expanded. */
export function Ranking({ faults, chosen, onChoose }: Props): JSX.Element {
  const rows = useMemo(() => faultRows(faults), [faults]);
  const ranks = useMemo(() => new Map(faults.map((fault, index) => [fault, index + 1])), [faults]);
  const [showsAll, showAll] = useState(false);
  const hiddenRows = showsAll ? [] : rows.slice(ROWS_AT_FIRST);
  return (
    <section class="card ranking" aria-label="Ranking">
      <h2>Every failure, worst first</h2>
      <table>
        <thead>
          <tr>
            <th class="number">Rank</th>
            <th>Failure</th>
            <th>What users see</th>
            <th>Why</th>
          </tr>
        </thead>
        {rows.slice(0, rows.length - hiddenRows.length).map((row) => (
          <Row row={row} ranks={ranks} chosen={chosen} onChoose={onChoose} />
        ))}
      </table>
      {hiddenRows.length > 0 && (
        <button onClick={() => showAll(true)}>
          Show {pluralize(hiddenRows.flatMap(({ fault, others }) => [fault, ...others]).length, 'more failure')}
        </button>
      )}
      <p class="muted small">
        Failures that do not recover come first. The rest are ranked by their outage, added up over all users.{' '}
        {SILENT_FAILURE_TEXT}
      </p>
    </section>
  );
}

interface RowProps extends Omit<Props, 'faults'> {
  row: FaultRow;
  ranks: ReadonlyMap<AssessedFault, number>;
}

function Row({ row, ranks, chosen, onChoose }: RowProps): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const isCurrent = (fault: AssessedFault): boolean =>
    fault === chosen || (!isOpen && chosen !== null && row.others.includes(chosen));
  return (
    <tbody>
      {[row.fault, ...(isOpen ? row.others : [])].map((fault) => (
        <tr class={`${fault === row.fault ? '' : 'alike'} ${isCurrent(fault) ? 'current' : ''}`}>
          <td class="number muted">{ranks.get(fault)}</td>
          <th scope="row">
            <button class="link" onClick={() => onChoose(fault)}>
              {capitalised(faultText(fault))}
            </button>
            {fault === row.fault && row.others.length > 0 && (
              <button class="quiet others" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
                {othersText(row)}
              </button>
            )}
          </th>
          <td>
            <HarmIcon harm={harmOfFault(fault)} /> {capitalised(harmText(fault))}{' '}
            {fault.measured.length > 0 && (
              <span class="tag">{fault.correction ? 'corrected by probes' : 'probed'}</span>
            )}
          </td>
          <td class="why">
            {fault.why}
            {fault.guesses?.map((guess) => (
              <p class="warning">▲ {guess}</p>
            ))}
          </td>
        </tr>
      ))}
    </tbody>
  );
}
