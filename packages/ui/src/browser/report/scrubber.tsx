import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatOffset } from '../text.ts';
import type { StepEvent } from './step-events.ts';

/** How long each event is shown during playback. */
const PLAY_MS = 450;
/** The number of events that are listed on each side of the current one. */
const EVENTS_LISTED_EACH_SIDE = 60;

interface Props {
  stepEvents: StepEvent[];
  /** The number of `stepEvents` that have happened at the current position. */
  position: number;
  onSeek(position: number): void;
}

/** The slider and buttons that move through a step's events. */
export function Scrubber({ stepEvents, position, onSeek }: Props): JSX.Element {
  const [isPlaying, setPlaying] = useState(false);
  useEffect(() => {
    if (position >= stepEvents.length) setPlaying(false);
    const timer = isPlaying ? setTimeout(() => onSeek(position + 1), PLAY_MS) : undefined;
    return () => clearTimeout(timer);
  }, [isPlaying, position, stepEvents]);
  const play = (): void => {
    if (!isPlaying && position >= stepEvents.length) onSeek(0);
    setPlaying(!isPlaying && stepEvents.length > 0);
  };
  const stepEvent = stepEvents[position - 1];
  const text = stepEvent ? `${formatOffset(stepEvent.atMs)}: ${stepEvent.who} ${stepEvent.what}` : 'Before the step';
  return (
    <div class="scrubber">
      <button class="primary" onClick={play}>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <button aria-label="Previous event" onClick={() => onSeek(position - 1)}>
        ◂
      </button>
      <button aria-label="Next event" onClick={() => onSeek(position + 1)}>
        ▸
      </button>
      <input
        type="range"
        aria-label="Event"
        aria-valuetext={text}
        min={0}
        max={stepEvents.length}
        value={position}
        onInput={(event) => onSeek(event.currentTarget.valueAsNumber)}
      />
      <output>
        <b>{stepEvent ? formatOffset(stepEvent.atMs) : 'before'}</b> event {position} of {stepEvents.length}
      </output>
    </div>
  );
}

export function EventList({ stepEvents, position, onSeek }: Props): JSX.Element {
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => {
    const box = list.current;
    const row = box?.querySelector<HTMLElement>('.current');
    if (box) box.scrollTop = row ? row.offsetTop - box.clientHeight / 2 : 0;
  }, [position, stepEvents]);
  const first = Math.max(0, position - EVENTS_LISTED_EACH_SIDE);
  if (stepEvents.length === 0) return <p class="hint">Nothing happened in this tree during this step.</p>;
  return (
    <ol ref={list} class="event-list" aria-label="Events" tabIndex={0}>
      {stepEvents.slice(first, position + EVENTS_LISTED_EACH_SIDE).map(({ eventCount, atMs, who, what }, index) => {
        const rowPosition = first + index + 1;
        return (
          <li
            key={eventCount}
            class={rowPosition === position ? 'current' : rowPosition > position ? 'muted' : ''}
            onClick={() => onSeek(rowPosition)}
          >
            <time>{formatOffset(atMs)}</time>
            <span>
              <b>{who}</b> {what}
            </span>
          </li>
        );
      })}
    </ol>
  );
}
