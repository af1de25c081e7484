import { pluralize } from '@stplab/measure/model';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Replay, ReplayedStep } from '../../report/data.ts';
import { useResetState } from '../hooks.ts';
import type { LabState } from '../model/lab-state.ts';
import type { Selection } from '../model/selection.ts';
import type { TreeChoice } from '../model/tree-choice.ts';
import { BpduFields } from '../panels/bpdu.tsx';
import { formatOffset } from '../text.ts';
import { type BpduArrow, bpduSummary, isBpduArrow, type LadderRow, ladderRowsOf, nodesOf } from './ladder-rows.ts';
import type { StepEvent } from './step-events.ts';

const MAX_COLUMNS = 6;
const ROWS_AT_FIRST = 40;

interface Props {
  replay: Replay;
  step: ReplayedStep;
  treeChoice: TreeChoice;
  labState: LabState;
  selection: Selection | null;
  stepEvents: StepEvent[];
  onSeek(atMs: number): void;
}

/**
 * A ladder diagram of the BPDUs between nodes, with time running down. Rows are evenly spaced, whatever their times.
 */
export function Ladder(props: Props): JSX.Element {
  const { replay, step, treeChoice, selection, stepEvents } = props;
  const [showsRepeats, setShowsRepeats] = useState(false);
  const [maxRows, setMaxRows] = useResetState(() => ROWS_AT_FIRST, [step]);
  const allRows = useMemo(() => ladderRowsOf(replay, step, treeChoice, stepEvents), [stepEvents]);
  const candidateRows = allRows.filter(
    (row) => showsRepeats || !isBpduArrow(row) || (!row.isRepeat && row.atMs >= 0) || isFirstDropped(row, allRows),
  );
  const focusNode = selection?.kind === 'node' ? selection.name : selection?.kind === 'port' ? selection.bridge : null;
  const involvedNodes = new Set(candidateRows.flatMap(nodesOf));
  const focusRows = candidateRows.filter((row) => focusNode !== null && nodesOf(row).includes(focusNode));
  const columns = [...new Set([...focusRows.flatMap(nodesOf), ...involvedNodes])].slice(0, MAX_COLUMNS);
  const rows = candidateRows.filter((row) => nodesOf(row).every((node) => columns.includes(node)));

  return (
    <section class="card" aria-label="BPDUs">
      <div class="toolbar">
        <h2>BPDUs</h2>
        <label>
          <input type="checkbox" checked={showsRepeats} onChange={() => setShowsRepeats(!showsRepeats)} />
          Show the hellos that say nothing new
        </label>
      </div>
      <p class="muted small">
        {step.frames.length === 0 ? 'The capture holds no BPDU of this step.' : 'Choose a BPDU to decode it.'}
        {involvedNodes.size > columns.length &&
          ` ${columns.length} of the ${involvedNodes.size} nodes involved are shown: select a bridge above to see it and its neighbours.`}
        {step.framesLeftOut > 0 &&
          ` ${pluralize(step.framesLeftOut, 'later BPDU')} did not fit into the report; capture.pcapng has them.`}
      </p>
      <div class="ladder" style={{ '--columns': columns.length }}>
        <div class="ladder-row heads">
          <span />
          {columns.map((name) => (
            <b title={name}>{name}</b>
          ))}
        </div>
        {rows
          .slice(0, maxRows)
          .map((row) =>
            isBpduArrow(row) ? (
              <Arrow key={`frame ${row.number}`} {...props} arrow={row} columns={columns} />
            ) : (
              <Note key={row.eventCount} stepEvent={row} columns={columns} />
            ),
          )}
      </div>
      {rows.length > maxRows && (
        <button onClick={() => setMaxRows(3 * maxRows)}>Show more ({rows.length - maxRows} left)</button>
      )}
    </section>
  );
}

/** Whether this is the first BPDU from its port that a black hole dropped. It is shown even if it is only a repeat. */
function isFirstDropped(arrow: BpduArrow, allRows: readonly LadderRow[]): boolean {
  return (
    arrow.wasDropped &&
    arrow === allRows.find((row) => isBpduArrow(row) && row.wasDropped && row.atMs >= 0 && row.from === arrow.from)
  );
}

function Note({
  stepEvent: { atMs, who, what, event },
  columns,
}: {
  stepEvent: StepEvent;
  columns: string[];
}): JSX.Element {
  return (
    <div class="ladder-row">
      <time>{formatOffset(atMs)}</time>
      <span
        class={`note ${event.type === 'port' && event.state === 'forwarding' ? 'good' : ''}`}
        style={{ gridColumn: `${2 * columns.indexOf(event.node) + 2} / span 2` }}
      >
        <b>{who}</b> {what}
      </span>
    </div>
  );
}

function Arrow({
  arrow,
  columns,
  labState,
  treeChoice,
  onSeek,
}: Props & { arrow: BpduArrow; columns: string[] }): JSX.Element {
  const { number, atMs, from, to, frame, wasDropped, isRepeat } = arrow;
  const [isOpen, setOpen] = useState(false);
  // Each node has two columns of the CSS grid, and its vertical line runs between them.
  const [start, end] = [2 * columns.indexOf(from.node) + 3, 2 * columns.indexOf(to.node) + 3];
  const summary = `${bpduSummary(frame, labState, treeChoice, from.node)}${wasDropped ? ' (lost)' : ''}`;
  const [left, right] = start <= end ? [from, to] : [to, from];
  const labelOf = ({ node, label }: typeof from): string => (labState.configs.has(node) ? label : '');
  return (
    <div class={`ladder-row ${isOpen ? 'current' : ''}`}>
      <time>{formatOffset(atMs)}</time>
      <button
        class={`bpdu-arrow ${start <= end ? 'rightward' : 'leftward'} ${start === end ? 'looped' : ''} ${wasDropped ? 'dropped' : ''} ${isRepeat ? 'muted' : ''}`}
        style={{ gridColumn: start === end ? `${start - 1} / span 2` : `${start} / ${end}` }}
        aria-label={`${from.text} to ${to.text}: ${summary}`}
        aria-expanded={isOpen}
        onClick={() => {
          setOpen(!isOpen);
          onSeek(atMs);
        }}
      >
        <small>{labelOf(left)}</small>
        <span>{summary}</span>
        <small>{labelOf(right)}</small>
      </button>
      {isOpen && (
        <div class="decoded">
          <h3>
            Frame {number} of capture.pcapng: {from.text} → {to.text}
            {frame.kind === 'sstp' && ', PVST+'}
          </h3>
          <BpduFields bpdu={frame.bpdu} labState={labState} />
        </div>
      )}
    </div>
  );
}
