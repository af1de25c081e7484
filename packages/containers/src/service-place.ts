import { randomInt } from 'node:crypto';
import { Resolver } from 'node:dns/promises';
import { once } from 'node:events';
import { request } from 'node:http';
import { BlockList } from 'node:net';
import { networkInterfaces } from 'node:os';
import { EnvironmentError } from '@stplab/errors';
import { bearer } from '@stplab/link';
import type { ContainerPlace, ContainerSite } from './container-node.ts';
import { CONTROL_PORT, WAKER_PORT } from './conventions.ts';

const DNS_TIMEOUT_MS = 1000;

/** Where a service's container is now, as seen from the controller's. */
export async function locateService(service: string, site: ContainerSite): Promise<ContainerPlace> {
  const addresses = await new Resolver({ timeout: DNS_TIMEOUT_MS, tries: 1 }).resolve4(service);
  // The engine passes on a name that it does not know, and the secret must not follow it out of the lab's network.
  const near = addresses.filter(isOnOwnNetwork);
  // While Swarm replaces a container there may be two, so each gets its turn.
  const host = near[randomInt(near.length || 1)];
  if (!host) throw new EnvironmentError('its container is not running');
  return {
    control: { host, port: CONTROL_PORT },
    host,
    kill: () => askWaker(host, 'SIGKILL', site),
    rouse: () => askWaker(host, 'SIGCONT', site),
  };
}

function isOnOwnNetwork(address: string): boolean {
  const networks = new BlockList();
  for (const own of Object.values(networkInterfaces()).flat()) {
    if (own?.family === 'IPv4' && !own.internal) networks.addSubnet(own.address, Number(own.cidr?.split('/')[1]));
  }
  return networks.check(address);
}

/** Only a node that the lab froze has a waker, so a failure is no news. */
async function askWaker(host: string, signal: string, { secret, replyTimeoutMs }: ContainerSite): Promise<void> {
  const options = { host, port: WAKER_PORT, method: 'POST', path: `/${signal}`, headers: bearer(secret), agent: false };
  const asking = request({ ...options, signal: AbortSignal.timeout(replyTimeoutMs) }).end();
  asking.on('error', () => {}).on('response', (response) => response.resume());
  await once(asking, 'response').catch(() => {});
}
