// A probe is a stream of pings from one host, which measures outages. This file resolves a lab's probes, and chooses
// the default ones.
import { readIpv4 } from '../addresses.ts';
import type { ProbeDocument } from '../document.ts';
import { gatewaysByVlan, vlansOfHost } from '../host-vlans.ts';
import type { HostNode, Lab, Probe } from '../lab.ts';
import { type Path, refuse } from '../lab-error.ts';
import { type DeclaredLab, probeList } from '../schema/lab.ts';
import { parse } from '../schema/structures.ts';
import { findNode, requireHost, requireSender } from './references.ts';

const MOST_PROBES_PER_S = 2000;
/**
 * While no bridge knows the address of a probe's target, the probe floods every link. That happens after a topology
 * change, just when the bridges are busiest.
 */
const MOST_FLOODED_FRAMES_PER_S = 25_000;

function defaultIntervalMs({ links }: Lab, probes: number): number {
  const floodingMs = Math.floor((1000 * probes * links.length) / MOST_FLOODED_FRAMES_PER_S);
  return Math.max(1, (1000 * probes) / MOST_PROBES_PER_S, floodingMs);
}

/** Returns the lab with these probes in place of its own. */
export function withProbes(lab: Lab, probes: ProbeDocument[]): Lab {
  return { ...lab, probes: resolveProbes(lab, parse(probeList, probes, ['probes'])) };
}

export function resolveProbes(lab: Lab, declared: DeclaredLab['probes']): Probe[] {
  if (!declared) return defaultProbes(lab);
  return declared.map((probe, index) => {
    const path = ['probes', index];
    const from = requireSender(lab, probe.from, [...path, 'from']);
    const target = resolveTarget(lab, probe.to, [...path, 'to']);
    const oneWay = probe['one-way'] ?? false;
    if (target.toIp === from.ip) refuse([...path, 'to'], 'a host cannot probe itself');
    if (oneWay && target.toHost === null)
      refuse([...path, 'one-way'], 'needs "to" to be a host of the lab, since the target must report what arrived');
    return {
      from: from.name,
      ...target,
      intervalMs: probe.interval ?? defaultIntervalMs(lab, declared.length),
      oneWay,
    };
  });
}

function resolveTarget(lab: Lab, to: string, path: Path): Pick<Probe, 'to' | 'toIp' | 'toHost'> {
  const toIp = findNode(lab, to, path) ? undefined : readIpv4(to);
  if (toIp !== undefined) return { to, toIp, toHost: lab.hosts.find(({ ip }) => ip === toIp)?.name ?? null };
  return hostTarget(requireHost(lab, to, path));
}

function hostTarget({ name, ip }: HostNode): Pick<Probe, 'to' | 'toIp' | 'toHost'> {
  return { to: name, toIp: ip, toHost: name };
}

/**
 * Each host probes the first gateway of its VLAN. If the first host's VLAN has no gateway, that host probes the other
 * hosts of its VLAN.
 */
export function defaultProbes(lab: Lab): Probe[] {
  const gateways = gatewaysByVlan(lab);
  const senders = lab.hosts.filter(({ gateway, vlans }) => !gateway && !vlans);
  const pairs = senders.flatMap((from, index) => {
    const [vlan = 1] = vlansOfHost(lab, from);
    const neighbours = (): HostNode[] => lab.hosts.filter((to) => to !== from && vlansOfHost(lab, to).includes(vlan));
    const targets = gateways.get(vlan)?.slice(0, 1) ?? (index === 0 ? neighbours() : []);
    return targets.map((to) => ({ from, to }));
  });
  const intervalMs = defaultIntervalMs(lab, pairs.length);
  return pairs.map(({ from, to }) => ({ from: from.name, ...hostTarget(to), intervalMs, oneWay: false }));
}
