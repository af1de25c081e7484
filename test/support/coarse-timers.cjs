// Preloaded into a process, this makes its timers fire only on a tick of 1/64 s, as they do on Windows.
const TICK_MS = 1000 / 64;
const { setTimeout } = globalThis;

globalThis.setTimeout = (callback, delayMs, ...args) => {
  const nowMs = globalThis.performance.now();
  // Node.js may fire a timer up to 2 ms early, which must not count as being before the tick.
  const tickMs = Math.ceil((nowMs + Math.max(delayMs ?? 0, 2)) / TICK_MS) * TICK_MS;
  return setTimeout(callback, Math.ceil(tickMs - nowMs), ...args);
};
