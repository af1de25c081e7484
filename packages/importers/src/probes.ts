// Chooses the probes of an imported lab. A probe is a stream of test frames from one host to another, which measures
// outages. A user is a host that is not a gateway and whose `count` is not 0.

import {
  append,
  gatewaysByVlan,
  type HostNode,
  type Lab,
  portOfHost,
  type ProbeDocument,
  vlansOfHost,
} from '@stplab/topology';

/**
 * Returns probes from the first of `hosts` in each VLAN to the others in that VLAN. A lab's default probes would cover
 * only the first host's VLAN.
 */
export function probesAmong(lab: Lab, hosts: HostNode[]): ProbeDocument[] {
  const byVlan = new Map<number, HostNode[]>();
  for (const host of hosts) {
    const port = portOfHost(lab, host.name);
    if (port && !port.shutdown && vlansOfHost(lab, host).includes(port.untaggedVlan))
      append(byVlan, port.untaggedVlan, host);
  }
  return [...byVlan.values()].flatMap((vlanHosts) => {
    // A host with the `vlans` key answers probes, but cannot send them.
    const from = vlanHosts.find(({ vlans }) => !vlans);
    return from ? vlanHosts.filter((to) => to !== from).map((to) => ({ from: from.name, to: to.name })) : [];
  });
}

/**
 * Returns the probes to add to `existingProbes`, so that each user probes the first gateway of its VLAN on its island.
 * An island is a part of the network that bridged links join. If the island has no such gateway and the user has no
 * probe yet, the user probes the first user of its VLAN on that island.
 */
export function probesOfUsers(
  lab: Lab,
  existingProbes: ProbeDocument[],
  islandOf: (host: string) => string,
): ProbeDocument[] {
  const pairs = new Set(existingProbes.flatMap(({ from, to }) => [`${from}:${to}`, `${to}:${from}`]));
  const probedHosts = new Set(existingProbes.flatMap(({ from, to }) => [from, to]));
  const firstUsers = new Map<string, string>();
  const users = lab.hosts.filter(({ gateway, count }) => !gateway && count !== 0);
  return users.flatMap((user): ProbeDocument[] => {
    const from = user.name;
    const island = islandOf(from);
    const [vlan = 1] = vlansOfHost(lab, user);
    const gateway = gatewaysByVlan(lab)
      .get(vlan)
      ?.find(({ name }) => islandOf(name) === island)?.name;
    if (gateway !== undefined) return pairs.has(`${from}:${gateway}`) ? [] : [{ from, to: gateway }];
    const to = firstUsers.get(`${island}:${vlan}`);
    if (to === undefined) firstUsers.set(`${island}:${vlan}`, from);
    return to === undefined || probedHosts.has(from) ? [] : [{ from, to }];
  });
}
