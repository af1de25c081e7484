import { select } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity } from 'd3-zoom';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { useSize } from './hooks.ts';
import { actOnKey } from './keys.ts';

const MAX_FIT_SCALE = 1.35;
/** Below this scale the drawing hides its small labels, and shows the nodes' names larger. */
const ZOOMED_OUT_SCALE = 0.55;
/** When an item gets the keyboard focus while the drawing is zoomed far out, the view zooms in to this scale. */
const FOCUS_SCALE = 0.9;
const ZOOM_STEP = 1.4;
const PAN_PX = 80;

interface Props {
  label: string;
  width: number;
  height: number;
  /** The smallest scale to start at. A drawing that does not fit at this scale starts with `anchor` in view. */
  minScale: number;
  anchor?: { x: number; y: number };
  /** Set this on a page that scrolls. The mouse wheel then zooms only while Ctrl or ⌘ is held. */
  wheelNeedsModifier?: boolean;
  children: ComponentChildren;
}

/**
 * A drawing that can be zoomed and panned with the pointer, buttons or keys. It pans to keep the focused item in view.
 */
export function Viewport({ label, width, height, minScale, anchor, wheelNeedsModifier, children }: Props): JSX.Element {
  const [frame, size] = useSize<HTMLDivElement>();
  const layer = useRef<SVGGElement>(null);
  const wasMoved = useRef(false);
  const behaviour = useMemo(
    () =>
      zoom<HTMLDivElement, unknown>()
        .scaleExtent([0.01, 4])
        .clickDistance(4)
        .filter((event: MouseEvent) =>
          event.type === 'wheel' ? !wheelNeedsModifier || event.ctrlKey || event.metaKey : !event.button,
        )
        .wheelDelta(({ deltaY, deltaMode }) => Math.max(-0.4, Math.min(0.4, -deltaY * (deltaMode ? 0.05 : 0.004))))
        .on('zoom', ({ transform, sourceEvent }: D3ZoomEvent<HTMLDivElement, unknown>) => {
          if (sourceEvent) wasMoved.current = true;
          layer.current?.setAttribute('transform', transform.toString());
          layer.current?.classList.toggle('far', transform.k < ZOOMED_OUT_SCALE);
        }),
    [],
  );

  const fit = (smallestScale: number): void => {
    if (!frame.current || size.width === 0) return;
    const k = Math.max(smallestScale, Math.min(size.width / width, size.height / height, MAX_FIT_SCALE));
    const offsetPx = (roomPx: number, length: number, anchorAt = length / 2): number => {
      const sparePx = roomPx - k * length;
      return sparePx >= 0 ? sparePx / 2 : Math.max(sparePx, Math.min(0, roomPx / 2 - k * anchorAt));
    };
    const [x, y] = [offsetPx(size.width, width, anchor?.x), offsetPx(size.height, height, anchor?.y)];
    behaviour.transform(select(frame.current), zoomIdentity.translate(x, y).scale(k));
    wasMoved.current = false;
  };
  const move = (factor: number, rightPx = 0, downPx = 0): void => {
    if (!frame.current || !layer.current) return;
    const target = select(frame.current);
    behaviour.scaleBy(target, factor);
    const scale = layer.current.getCTM()?.a ?? 1;
    behaviour.translateBy(target, -rightPx / scale, -downPx / scale);
    wasMoved.current = true;
  };
  const keys: Partial<Record<string, () => void>> = {
    '+': () => move(ZOOM_STEP),
    '=': () => move(ZOOM_STEP),
    '-': () => move(1 / ZOOM_STEP),
    '0': () => fit(0),
    ArrowLeft: () => move(1, -PAN_PX),
    ArrowRight: () => move(1, PAN_PX),
    ArrowUp: () => move(1, 0, -PAN_PX),
    ArrowDown: () => move(1, 0, PAN_PX),
  };
  const bringIntoView = ({ target }: Event): void => {
    if (!(target instanceof SVGElement) || !frame.current) return;
    const scale = layer.current?.getCTM()?.a ?? 1;
    const isZoomedOut = scale < ZOOMED_OUT_SCALE;
    if (isZoomedOut) move(FOCUS_SCALE / scale);
    const [inner, outer] = [target.getBoundingClientRect(), frame.current.getBoundingClientRect()];
    const right = (inner.left + inner.right - outer.left - outer.right) / 2;
    const down = (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
    if (isZoomedOut || Math.abs(right) > outer.width / 2 || Math.abs(down) > outer.height / 2) move(1, right, down);
  };

  useLayoutEffect(() => void (frame.current && select(frame.current).call(behaviour).on('dblclick.zoom', null)), []);
  useLayoutEffect(() => void (wasMoved.current = false), [width, height]);
  useLayoutEffect(() => void (wasMoved.current || fit(minScale)), [width, height, anchor, size]);

  return (
    <div class="viewport">
      <div
        ref={frame}
        class="canvas"
        role="group"
        tabIndex={0}
        aria-label={`${label}. Arrow keys move it, plus and minus zoom, 0 fits it.`}
        onKeyDown={(event) => actOnKey(event, keys)}
      >
        <svg>
          <g
            ref={layer}
            onFocusCapture={(event) =>
              event.target instanceof Element && event.target.matches(':focus-visible') && bringIntoView(event)
            }
          >
            {children}
          </g>
        </svg>
      </div>
      <div class="zoom-buttons">
        <button aria-label="Zoom in" onClick={keys['+']}>
          +
        </button>
        <button aria-label="Zoom out" onClick={keys['-']}>
          −
        </button>
        <button onClick={keys['0']}>Fit</button>
      </div>
    </div>
  );
}
