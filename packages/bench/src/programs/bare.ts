// This program is the baseline for start-up time and memory. It loads the three libraries that a bridge needs, and does
// nothing else.
import { Packr } from 'msgpackr/pack';
import { WebSocketServer } from 'ws';
import { createActor, setup } from 'xstate';

console.log([Packr, WebSocketServer, createActor, setup].map(({ name }) => name).join(' '));
process.stdin.on('close', () => process.exit()).resume();
