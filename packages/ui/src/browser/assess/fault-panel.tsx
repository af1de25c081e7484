import {
  type AssessedFault,
  faultText,
  formatMs,
  harmText,
  measurementText,
  outageText,
  pluralize,
} from '@stplab/measure/model';
import type { JSX } from 'preact';
import type { AssessData } from '../../assess/data.ts';
import { harmOfFault } from '../../assess/harm.ts';
import { capitalised } from '../text.ts';
import { HarmIcon } from './harm-sign.tsx';
import { OutageTimeline } from './outage-timeline.tsx';
import { kindText, partOf } from './parts.ts';

interface Props {
  data: AssessData;
  fault: AssessedFault;
  /** Whether the drawing shows this fault. Until the reader chooses one, the panel shows the worst. */
  isChosen: boolean;
  onChoose(fault: AssessedFault): void;
}

/** The panel with the details of one fault. */
export function FaultPanel({ data, fault, isChosen, onChoose }: Props): JSX.Element {
  // The faults are sorted worst first, so the index is also the rank.
  const index = data.faults.indexOf(fault);
  const rows = data.whoIsOut[index]?.rows ?? [];
  const otherFaultsOfPart = data.faults.filter((other) => other !== fault && partOf(other) === partOf(fault));
  const harm = harmOfFault(fault);
  return (
    <>
      <div>
        <p class="muted small">
          {index === 0 ? 'The worst failure' : `Failure ${index + 1} of ${data.faults.length.toLocaleString('en-US')}`}
        </p>
        <h2>{capitalised(faultText(fault))}</h2>
      </div>
      <p class="harm-text" data-harm={harm}>
        <HarmIcon harm={harm} /> {capitalised(harmText(fault))}.
      </p>
      {!isChosen && <button onClick={() => onChoose(fault)}>Show it on the drawing</button>}
      {fault.why && (
        <section aria-label="Why">
          <h3>Why</h3>
          <ul>
            {fault.why.split('; ').map((part) => (
              <li>{part}</li>
            ))}
          </ul>
        </section>
      )}
      {fault.guesses?.map((guess) => (
        <p class="warning">▲ {guess}</p>
      ))}
      {rows.length > 0 && <OutageTimeline rows={rows} />}
      {notesOn(fault).map((note) => (
        <p>{note}</p>
      ))}
      <ProbeEvidence fault={fault} rank={index + 1} />
      {otherFaultsOfPart.length > 0 && (
        <section aria-label="Other failures of this part">
          <h3>If it fails in another way</h3>
          {otherFaultsOfPart.map((other) => (
            <p>
              <HarmIcon harm={harmOfFault(other)} />{' '}
              <button class="link" onClick={() => onChoose(other)}>
                {capitalised(other.target.includes(' -> ') ? faultText(other) : kindText(other))}
              </button>
              : {harmText(other)}.
            </p>
          ))}
        </section>
      )}
    </>
  );
}

function notesOn({ loop, usersOnBridge, restoreOutageMs, outcome, bridge }: AssessedFault): string[] {
  const loopLengthText = loop?.durationMs === null ? 'without end' : `for ${formatMs(loop?.durationMs ?? 0)}`;
  const repairText =
    restoreOutageMs === null
      ? 'There is no figure for its repair: either the repair was not simulated, or some users stay out.'
      : `Its repair puts ${restoreOutageMs > 0 ? `users out for ${outageText(restoreOutageMs)}` : 'nobody out'}.`;
  return [
    loop ? `Frames of VLAN ${loop.vlan} loop ${loopLengthText}, through ${loop.ports.join(', ')}.` : '',
    usersOnBridge
      ? `The figures leave out the ${pluralize(usersOnBridge, 'user')} on ${bridge} itself, because no design could keep them connected.`
      : '',
    outcome === 'crashed' ? '' : repairText,
  ].filter(Boolean);
}

/**
 * Shows what probes (streams of pings) measured when the fault was run again, with links to the replays. `correction`
 * is set if the probes disagreed with the computed outage.
 */
function ProbeEvidence({ fault: { measured, correction }, rank }: { fault: AssessedFault; rank: number }): JSX.Element {
  const replays = measured.flatMap(({ runtime, folder }) => (folder === undefined ? [] : [{ runtime, folder }]));
  return (
    <section aria-label="Proof">
      <h3>Proof</h3>
      {measured.map((measurement) => (
        <p>{measurementText(measurement)}</p>
      ))}
      {correction && <p class="warning">▲ {correction}</p>}
      {replays.map(({ runtime, folder }) => (
        <p>
          <a href={`./${folder.split('/').map(encodeURIComponent).join('/')}/report.html`}>
            {runtime === 'sim' ? 'Replay it event by event' : 'Replay the run on real processes'}
          </a>{' '}
          <span class="muted small">(needs the folder {folder} beside this page)</span>
        </p>
      ))}
      {replays.length === 0 && (
        <p class="muted">
          Only the worst failures are run again with probes, and this one has no replay. To get one, run{' '}
          <code>stplab assess</code> again with <code>--top {rank}</code>.
        </p>
      )}
    </section>
  );
}
