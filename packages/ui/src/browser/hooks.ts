import type { RefObject } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';

/** Returns a ref to attach to an element, and that element's current size in pixels. */
export function useSize<Target extends Element>(): [RefObject<Target>, { width: number; height: number }] {
  const ref = useRef<Target>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      if (entry) setSize({ width: entry.contentRect.width, height: entry.contentRect.height });
    });
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}

/** Works like `useState`, but goes back to the initial value whenever one of `inputs` changes. */
export function useResetState<Value>(initial: () => Value, inputs: unknown[]): [Value, (value: Value) => void] {
  const holder = useMemo(() => ({ value: initial() }), inputs);
  const [, redraw] = useState({});
  const set = (value: Value): void => {
    holder.value = value;
    redraw({});
  };
  return [holder.value, set];
}
