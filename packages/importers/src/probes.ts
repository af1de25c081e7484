import {
  append,
  gatewaysByVlan,
  type HostNode,
  type Lab,
  portOfHost,
  type ProbeDocument,
  vlansOfHost,
} from '@stplab/topology';

/** A lab's default probes cover only the first host's VLAN, so these give each VLAN the same among `hosts`. */
export function probesAmong(lab: Lab, hosts: HostNode[]): ProbeDocument[] {
  const byVlan = new Map<number, HostNode[]>();
  for (const host of hosts) {
    const port = portOfHost(lab, host.name);
    if (port && !port.shutdown && vlansOfHost(lab, host).includes(port.untaggedVlan))
      append(byVlan, port.untaggedVlan, host);
  }
  return [...byVlan.values()].flatMap((all) => {
    // A host with `vlans` only answers.
    const from = all.find(({ vlans }) => !vlans);
    return from ? all.filter((to) => to !== from).map((to) => ({ from: from.name, to: to.name })) : [];
  });
}

/**
 * The probes to add to `earlier`, so that each user probes the first gateway of its VLAN. Where its island has none, each
 * user that has no probe yet probes the first user of its VLAN there.
 */
export function probesOfUsers(lab: Lab, earlier: ProbeDocument[], islandOf: (host: string) => string): ProbeDocument[] {
  const pairs = new Set(earlier.flatMap(({ from, to }) => [`${from}:${to}`, `${to}:${from}`]));
  const measured = new Set(earlier.flatMap(({ from, to }) => [from, to]));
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
    return to === undefined || measured.has(from) ? [] : [{ from, to }];
  });
}
