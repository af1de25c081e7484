// This program is the baseline for forwarding. Whatever arrives on one connected UDP socket leaves through another.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { serve } from './serve.ts';

async function connectTo(port: number): Promise<Socket> {
  const socket = createSocket('udp4').on('error', () => {});
  socket.bind(0, '127.0.0.1');
  socket.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  return socket;
}

serve(async ([sourcePort, sinkPort]: [number, number]) => {
  const [input, output] = await Promise.all([connectTo(sourcePort), connectTo(sinkPort)]);
  input.on('message', (datagram) => output.send(datagram));
  return [input.address().port, output.address().port];
});
