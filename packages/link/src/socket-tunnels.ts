import { openExternalTunnel } from './external-tunnel.ts';
import type { PacketSource } from './packet.ts';
import type { OpenTunnel } from './tunnel.ts';
import { openUdpTunnel } from './udp-tunnel.ts';
import { connectWsTunnel, listenWsTunnel } from './ws-tunnel.ts';

/** Returns a function that opens tunnels on real sockets. The sockets listen on `host`. */
export function socketTunnels(host: string, secret: string, source: PacketSource): OpenTunnel {
  return async (spec, receive) => {
    switch (spec.kind) {
      case 'udp':
        return openUdpTunnel(host, receive);
      case 'ws':
        return spec.listens ? listenWsTunnel(host, secret, receive) : connectWsTunnel(secret, receive);
      case 'external':
        return openExternalTunnel(spec.cable, source, receive);
    }
  };
}
