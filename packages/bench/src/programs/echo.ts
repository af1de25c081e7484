// This program is a UDP echo server. It answers the datagrams of prober.ts.
import { createSocket } from 'node:dgram';
import { serve } from './serve.ts';

const [host, port] = process.argv.slice(2);
const socket = createSocket('udp4');
socket.on('message', (datagram, from) => socket.send(datagram, from.port, from.address));
socket.bind(Number(port), host, () => serve(() => null));
