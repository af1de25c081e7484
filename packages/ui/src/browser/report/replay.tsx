import { formatMs, stepTitle } from '@stplab/measure/model';
import type { ComponentChildren, JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Replay, ReplayedStep } from '../../report/data.ts';
import { useResetState } from '../hooks.ts';
import type { Selection } from '../model/selection.ts';
import { Details } from '../panels/details.tsx';
import { ProbeTable } from '../panels/step.tsx';
import { Topology, useTreePicker } from '../topology/topology.tsx';
import { Ladder } from './ladder.tsx';
import { EventList, Scrubber } from './scrubber.tsx';
import { eventsBefore, labStateAfter, stepEventsOf } from './step-events.ts';
import { Timeline } from './timeline.tsx';

interface Props {
  replay: Replay;
  step: ReplayedStep;
  onStep(step: ReplayedStep): void;
  /** Extra controls for the toolbar. */
  children: ComponentChildren;
}

/** Replays one step of one run. The drawing, the timeline and the ladder diagram all follow the same current event. */
export function ReplayView({ replay, step, onStep, children }: Props): JSX.Element {
  const { steps, truncatedAtMs } = replay;
  const picker = useTreePicker(useMemo(() => labStateAfter(replay, Infinity), [replay]));
  const { treeChoice } = picker;
  const [selection, select] = useState<Selection | null>(null);
  const stepEvents = useMemo(() => stepEventsOf(replay, step, treeChoice), [replay, step, treeChoice]);
  const [eventCount, setEventCount] = useResetState(() => stepEvents.at(-1)?.eventCount ?? 0, [step]);
  const position = stepEvents.findLastIndex((each) => each.eventCount <= eventCount) + 1;
  const stepEvent = stepEvents[position - 1];
  const labState = useMemo(() => {
    const stateAtEvent = labStateAfter(replay, stepEvent?.eventCount ?? eventsBefore(replay, step.startMs));
    stateAtEvent.faults = new Map(
      stepEvent || stepEvents.length === 0 ? step.faults : steps[steps.indexOf(step) - 1]?.faults,
    );
    return stateAtEvent;
  }, [stepEvents, stepEvent]);
  const seek = (to: number): void => setEventCount(stepEvents[Math.min(to, stepEvents.length) - 1]?.eventCount ?? 0);
  const seekMs = (atMs: number): void => seek(stepEvents.findLastIndex((each) => each.atMs <= atMs) + 1);
  const highlightedItems = [selection, position < stepEvents.length ? stepEvent?.subject : null].flatMap(
    (each) => each ?? [],
  );
  const sharedProps = { replay, step, treeChoice, labState, selection, onSeek: seekMs };

  return (
    <>
      <section class="card replay" aria-label="Replay">
        <div class="toolbar">
          <h2>Replay</h2>
          {children}
          <select
            aria-label="Which step"
            value={steps.indexOf(step)}
            onChange={(event) => onStep(steps[Number(event.currentTarget.value)] ?? step)}
          >
            {steps.map((each, index) => (
              <option value={index}>{stepTitle(each)}</option>
            ))}
          </select>
        </div>
        {truncatedAtMs !== null && (
          <p class="banner">
            This run is too large to replay in full: the replay ends {formatMs(truncatedAtMs)} after the launch. The
            figures still cover the whole run.
          </p>
        )}
        <div class={`replay-layout ${replay.plan.links.length > 8 ? 'large' : ''}`}>
          <Topology
            labState={labState}
            version={0}
            picker={picker}
            highlightedItems={highlightedItems}
            wheelNeedsModifier
            onSelect={select}
          />
          <aside>
            {selection && (
              <Details labState={labState} treeChoice={treeChoice} selection={selection} onSelect={select} />
            )}
            <EventList stepEvents={stepEvents} position={position} onSeek={seek} />
          </aside>
        </div>
        <Scrubber stepEvents={stepEvents} position={position} onSeek={seek} />
        <Timeline {...sharedProps} cursorMs={stepEvent?.atMs ?? 0} />
        <ProbeTable step={step} />
      </section>
      <Ladder {...sharedProps} stepEvents={stepEvents} />
    </>
  );
}
