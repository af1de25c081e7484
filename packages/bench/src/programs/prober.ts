// This program sends a datagram to the echo server (echo.ts) every millisecond. The `ping` command cannot keep that
// rate, since it sleeps while a reply is outstanding.
import { createSocket } from 'node:dgram';
import { setTimeout } from 'node:timers/promises';
import { serve } from './serve.ts';

const LATE_REPLY_WAIT_MS = 50;

export interface ProbingResult {
  lost: number;
  /** The longest time between two replies. If the replies stop for good, the gap lasts until the probing ends. */
  maxGapMs: number;
}

const [host, port] = process.argv.slice(2);
const socket = createSocket('udp4').on('error', () => {});
const unanswered = new Set<number>();
let sequence = 0;
let lastReplyMs: number | null = null;
let maxGapMs = 0;

function noteGap(): void {
  const nowMs = performance.now();
  maxGapMs = Math.max(maxGapMs, nowMs - (lastReplyMs ?? nowMs));
  lastReplyMs = nowMs;
}

async function probe(durationMs: number): Promise<ProbingResult> {
  unanswered.clear();
  lastReplyMs = null;
  maxGapMs = 0;
  const interval = setInterval(() => {
    unanswered.add(++sequence);
    socket.send(String(sequence));
  }, 1);
  await setTimeout(durationMs);
  clearInterval(interval);
  const longestMs = lastReplyMs === null ? durationMs : Math.max(maxGapMs, performance.now() - lastReplyMs);
  await setTimeout(LATE_REPLY_WAIT_MS);
  return { lost: unanswered.size, maxGapMs: longestMs };
}

socket.on('message', (datagram) => {
  if (unanswered.delete(Number(datagram.toString()))) noteGap();
});
socket.connect(Number(port), host, () => serve(probe));
