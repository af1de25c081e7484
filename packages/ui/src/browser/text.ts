export const FONT = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

let measuringContext: CanvasRenderingContext2D | null = null;

export function textWidthPx(text: string, sizePx: number, weight = 400): number {
  measuringContext ??= document.createElement('canvas').getContext('2d');
  if (!measuringContext) return text.length * sizePx;
  measuringContext.font = `${weight} ${sizePx}px ${FONT}`;
  return measuringContext.measureText(text).width;
}

/** Shortens a text by cutting out its middle, because names often differ only in their last characters. */
export function shorten(text: string, maxCharacters: number): string {
  const characters = [...text];
  if (characters.length <= maxCharacters) return text;
  const half = Math.floor((maxCharacters - 1) / 2);
  return `${characters.slice(0, half).join('')}…${characters.slice(-half).join('')}`;
}

/** Formats a time relative to a fault, to the microsecond: `+1.204 ms`, `−2.000000 s` or `+30.000412 s`. */
export function formatOffset(ms: number): string {
  const size = Math.abs(ms);
  const text = size < 1000 ? `${size.toFixed(3)} ms` : `${(size / 1000).toFixed(6)} s`;
  return `${ms <= -0.0005 ? '−' : '+'}${text}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
