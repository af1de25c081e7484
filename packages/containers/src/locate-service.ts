import { randomInt } from 'node:crypto';
import { Resolver } from 'node:dns/promises';
import { once } from 'node:events';
import { request } from 'node:http';
import { BlockList } from 'node:net';
import { networkInterfaces } from 'node:os';
import { EnvironmentError } from '@stplab/errors';
import { bearer } from '@stplab/link';
import type { NodeEndpoint, ConnectionContext } from './container-node.ts';
import { CONTROL_PORT, WAKER_PORT } from './conventions.ts';

const DNS_TIMEOUT_MS = 1000;

/** Finds a service's current container by DNS. This runs in the controller's container. */
export async function locateService(service: string, context: ConnectionContext): Promise<NodeEndpoint> {
  const addresses = await new Resolver({ timeout: DNS_TIMEOUT_MS, tries: 1 }).resolve4(service);
  // The engine's DNS server forwards a name that it does not know, and the secret must not be sent to an outside host.
  const localAddresses = addresses.filter(isOnOwnNetwork);
  // While Swarm replaces a container there may be two addresses. A random choice lets a retry try the other one.
  const host = localAddresses[randomInt(localAddresses.length || 1)];
  if (!host) throw new EnvironmentError('its container is not running');
  return {
    control: { host, port: CONTROL_PORT },
    host,
    kill: () => askWaker(host, 'SIGKILL', context),
    wake: () => askWaker(host, 'SIGCONT', context),
  };
}

function isOnOwnNetwork(address: string): boolean {
  const networks = new BlockList();
  for (const networkInterface of Object.values(networkInterfaces()).flat()) {
    if (networkInterface?.family === 'IPv4' && !networkInterface.internal)
      networks.addSubnet(networkInterface.address, Number(networkInterface.cidr?.split('/')[1]));
  }
  return networks.check(address);
}

/**
 * Asks the node's waker to signal the node. The waker is a small process that keeps running in the container while the
 * node is frozen. Only a node that the lab froze has one, so failures are ignored.
 */
async function askWaker(host: string, signal: string, { secret, replyTimeoutMs }: ConnectionContext): Promise<void> {
  const options = { host, port: WAKER_PORT, method: 'POST', path: `/${signal}`, headers: bearer(secret), agent: false };
  const outgoing = request({ ...options, signal: AbortSignal.timeout(replyTimeoutMs) }).end();
  outgoing.on('error', () => {}).on('response', (response) => response.resume());
  await once(outgoing, 'response').catch(() => {});
}
