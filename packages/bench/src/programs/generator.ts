// This program keeps a fixed number of 64-byte frames in flight through a device, inside VXLAN, and counts the frames
// that come out.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { blankFrame, destinationOf, VXLAN_HEADER_BYTES, writeVxlanHeader } from '@stplab/wire';
import { serve } from './serve.ts';

const FRAMES_IN_FLIGHT = 64;
const STALL_MS = 20;
const [SOURCE_MAC, SINK_MAC] = [0x02be00000001, 0x02be00000002];
const EXPERIMENTAL_TYPE = 0x88b5;
const PAYLOAD_BYTES = 50;

/**
 * The address that the source or the sink sends to. If `vni` is null, the VNI carries a serial number, as it does
 * between stplab's nodes.
 */
export interface Destination {
  host: string;
  port: number;
  vni: number | null;
}

export type GeneratorRequest = { bind: string } | { attach: [Destination, Destination] } | { durationMs: number };

const [source, sink] = [createSocket('udp4'), createSocket('udp4')];
let destinations: Destination[] = [];
let serial = 0;

function sender(socket: Socket, from: number, to: number, destination?: Destination): () => void {
  if (!destination) throw new Error('the generator is not attached');
  const datagram = Buffer.concat([
    Buffer.alloc(VXLAN_HEADER_BYTES),
    blankFrame(to, from, EXPERIMENTAL_TYPE, PAYLOAD_BYTES),
  ]);
  return () => {
    writeVxlanHeader(datagram, destination.vni ?? ++serial & 0x3fffff);
    socket.send(datagram, destination.port, destination.host);
  };
}

/** Returns the number of frames that came through. */
async function generate(durationMs: number): Promise<number> {
  // The sink sends one frame first, so that a bridge learns its address and does not flood.
  sender(sink, SINK_MAC, SOURCE_MAC, destinations[1])();
  const send = sender(source, SOURCE_MAC, SINK_MAC, destinations[0]);
  let [received, receivedBefore] = [0, 0];
  sink.on('message', (datagram) => {
    if (destinationOf(datagram.subarray(VXLAN_HEADER_BYTES)) !== SINK_MAC) return;
    received++;
    send();
  });
  const fillIfStalled = (): void => {
    if (received === receivedBefore) for (let count = 0; count < FRAMES_IN_FLIGHT; count++) send();
    receivedBefore = received;
  };
  fillIfStalled();
  const watchdog = setInterval(fillIfStalled, STALL_MS);
  await setTimeout(durationMs);
  clearInterval(watchdog);
  sink.removeAllListeners('message');
  return received;
}

serve(async (request: GeneratorRequest) => {
  if ('durationMs' in request) return generate(request.durationMs);
  if ('attach' in request) return void (destinations = request.attach);
  await Promise.all([source, sink].map((socket) => once(socket.bind(0, request.bind), 'listening')));
  return [source.address().port, sink.address().port];
});
