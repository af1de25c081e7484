import type { PortConfig } from '@stplab/node';
import {
  type BridgeNode,
  farEnd,
  hasCarrier,
  healthy,
  type HostNode,
  type Lab,
  type Link,
  linksOf,
  nodeOf,
  portOf,
  vlansOfHost,
} from '@stplab/topology';

/** Where a host is plugged in. */
export interface HostPort {
  host: HostNode;
  link: Link;
  /** The hub between the host and the bridge, if there is one. */
  hub: string | null;
  /** The nearest bridge. `port` is the port of that bridge that leads to the host. */
  bridge: BridgeNode;
  port: PortConfig;
  vlans: number[];
}

/** Returns where each host is plugged in, for the hosts whose cable has carrier and leads to a bridge. */
export function hostPorts(lab: Lab): HostPort[] {
  return lab.hosts.flatMap((host) => {
    const [cable] = linksOf(lab, host.name);
    if (!cable || !hasCarrier(healthy(lab), cable.link)) return [];
    const ends = [farEnd(cable)];
    const hubs = new Set<string>();
    for (const end of ends) {
      const bridge = nodeOf(lab, end.node);
      if (bridge.kind === 'bridge') {
        const port = portOf(bridge, end.port);
        const [hub = null] = hubs;
        return { host, link: cable.link, hub, bridge, port, vlans: vlansOfHost(lab, host) };
      }
      if (bridge.kind !== 'hub' || hubs.has(end.node)) continue;
      hubs.add(end.node);
      ends.push(...linksOf(lab, end.node).map(farEnd));
    }
    return [];
  });
}

/**
 * Whether the host is a gateway with a real cable that can fail, such as a router. A switch's own VLAN interface (SVI)
 * has no such cable.
 */
export function hasGatewayCable({ gateway, svi }: HostNode): boolean {
  return gateway === true && !svi;
}

/**
 * Whether this is a PortFast port that faces a host. Such a port forwards whenever its bridge runs, so it need not be
 * simulated.
 */
export function alwaysForwards({ host, hub, port }: HostPort): boolean {
  return hub === null && port.edge === true && !hasGatewayCable(host);
}

/** Returns the VLANs that a trunk allows, or the one VLAN of an access port. */
export function vlansOfPort({ trunk, untaggedVlan }: PortConfig): number[] {
  return trunk ?? [untaggedVlan];
}
