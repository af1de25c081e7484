export const FONT = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';

let ruler: CanvasRenderingContext2D | null = null;

export function textWidthPx(text: string, sizePx: number, weight = 400): number {
  ruler ??= document.createElement('canvas').getContext('2d');
  if (!ruler) return text.length * sizePx;
  ruler.font = `${weight} ${sizePx}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** Keeps both ends, since names often differ only in their last characters. */
export function shorten(text: string, most: number): string {
  const characters = [...text];
  if (characters.length <= most) return text;
  const half = Math.floor((most - 1) / 2);
  return `${characters.slice(0, half).join('')}…${characters.slice(-half).join('')}`;
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString('en-US')} ${amount === 1 ? noun : plural}`;
}

/** A moment relative to a fault, to the microsecond: `+1.204 ms`, `−2.000 s`, `+30.000412 s`. */
export function formatOffset(ms: number): string {
  const size = Math.abs(ms);
  const text = size < 1000 ? `${size.toFixed(3)} ms` : `${(size / 1000).toFixed(6)} s`;
  return `${ms <= -0.0005 ? '−' : '+'}${text}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
