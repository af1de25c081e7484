import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { actOnKey } from '../keys.ts';
import { LANE_MARGINS, msPerPx } from './lanes.ts';

const NARROWEST_MS = 0.02;
const WIDEST_MS = 1e9;
/** A drag that is shorter than this counts as a click. */
const DRAG_PX = 5;

export interface TimeRange {
  fromMs: number;
  toMs: number;
}

/** Returns the range, with a margin of `share` times its length on each side. */
export function withMargin(fromMs: number, toMs: number, share: number): TimeRange {
  const marginMs = Math.max(share * (toMs - fromMs), (NARROWEST_MS - (toMs - fromMs)) / 2);
  return { fromMs: fromMs - marginMs, toMs: toMs + marginMs };
}

/** Returns the range after zooming in by `factor`. The time `fixedMs` stays at the same place on the screen. */
export function zoomRange({ fromMs, toMs }: TimeRange, factor: number, fixedMs: number): TimeRange {
  const widthMs = toMs - fromMs;
  const scale = Math.min(Math.max(widthMs / factor, NARROWEST_MS), WIDEST_MS) / widthMs;
  return { fromMs: fixedMs - (fixedMs - fromMs) * scale, toMs: fixedMs + (toMs - fixedMs) * scale };
}

interface Props {
  range: TimeRange;
  onRangeChange(range: TimeRange): void;
  onZoom(factor: number): void;
  /** This function is called when the user clicks on a time without dragging. */
  onPick(atMs: number): void;
  children: ComponentChildren;
}

/**
 * Wraps a plot that has a horizontal time axis, and lets the user zoom and pan that axis with the pointer or the
 * keyboard.
 */
export function TimeZoom({ range, onRangeChange, onZoom, onPick, children }: Props): JSX.Element {
  const [drag, setDrag] = useState<{ fromPx: number; toPx: number; pans: boolean } | null>(null);
  const pointerPosition = ({
    currentTarget,
    clientX,
  }: JSX.TargetedMouseEvent<HTMLElement>): { px: number; timeAt(px: number): number } => {
    const { left, width } = currentTarget.getBoundingClientRect();
    const pixelMs = msPerPx({ ...range, widthPx: width });
    return { px: clientX - left, timeAt: (px) => range.fromMs + (px - LANE_MARGINS.marginLeft) * pixelMs };
  };
  const shift = (ms: number): void => onRangeChange({ fromMs: range.fromMs + ms, toMs: range.toMs + ms });
  const keys: Partial<Record<string, () => void>> = {
    '+': () => onZoom(2),
    '=': () => onZoom(2),
    '-': () => onZoom(0.5),
    ArrowLeft: () => shift((range.fromMs - range.toMs) / 8),
    ArrowRight: () => shift((range.toMs - range.fromMs) / 8),
  };

  return (
    <div
      class="time-zoom"
      role="group"
      tabIndex={0}
      aria-label="Time axis. Arrow keys move it, and plus and minus zoom."
      onKeyDown={(event) => actOnKey(event, keys)}
      onWheel={(event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        const { px, timeAt } = pointerPosition(event);
        onRangeChange(zoomRange(range, 2 ** Math.max(-1, Math.min(1, -event.deltaY / 60)), timeAt(px)));
      }}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        const { px } = pointerPosition(event);
        event.currentTarget.setPointerCapture(event.pointerId);
        setDrag({ fromPx: px, toPx: px, pans: event.shiftKey });
      }}
      onPointerMove={(event) => {
        if (!drag) return;
        const { px, timeAt } = pointerPosition(event);
        if (drag.pans) shift(timeAt(drag.toPx) - timeAt(px));
        setDrag({ ...drag, toPx: px });
      }}
      onPointerUp={(event) => {
        setDrag(null);
        if (!drag || drag.pans) return;
        const { px, timeAt } = pointerPosition(event);
        if (Math.abs(px - drag.fromPx) < DRAG_PX) onPick(timeAt(px));
        else onRangeChange(withMargin(timeAt(Math.min(px, drag.fromPx)), timeAt(Math.max(px, drag.fromPx)), 0));
      }}
      onPointerCancel={() => setDrag(null)}
    >
      {children}
      {drag && !drag.pans && (
        <div
          class="brush"
          style={{ left: Math.min(drag.fromPx, drag.toPx), width: Math.abs(drag.toPx - drag.fromPx) }}
        />
      )}
    </div>
  );
}
