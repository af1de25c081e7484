import { isPerVlan } from '@stplab/node';
import { type Lab, withVlansOnly } from '@stplab/topology';
import type { SingleFault } from '../single-faults.ts';
import type { Findings } from './assessor.ts';
import { hostPorts, vlansOfPort } from './host-ports.ts';
import { longestMs } from './outages.ts';
import type { Plan } from './plan.ts';
import type { UserGroup } from './users.ts';
import { linksBetweenSwitches, vlansNeededFor } from './vlan-sets.ts';

/** A replay takes on more VLANs only while it stays within these. */
const MOST_PORTS_IN_TREES = 250;
const MOST_PROBES = 24;

/** The part of a network in which a fault is played again. */
export interface ReplayLab {
  lab: Lab;
  fault: SingleFault;
  /** The VLANs that are probed, and all their users by index in the plan. */
  vlans: number[];
  users: Map<number, UserGroup>;
}

/** Keeps every switch and cable, and the VLANs that the fault hits hardest. A small network keeps them all. */
export function replayLabFor(
  plan: Plan,
  stranded: ReadonlySet<number>,
  fault: SingleFault,
  findings: Findings,
  /** The VLANs to choose from, in place of the worst hit. */
  only?: readonly number[],
): ReplayLab {
  const served = [...plan.users.entries()].filter(([index]) => !stranded.has(index));
  const hit = findings.outages
    .map(([index, outages]) => ({ vlan: plan.users[index]?.vlan ?? 1, outageMs: longestMs(outages) }))
    .sort(
      (one, other) =>
        (other.outageMs ?? Number.MAX_VALUE) - (one.outageMs ?? Number.MAX_VALUE) || one.vlan - other.vlan,
    );
  const essential = only?.slice(0, 1) ?? [
    findings.loop?.durationMs === null ? findings.loop.vlan : hit.find(({ outageMs }) => outageMs === null)?.vlan,
    hit.find(({ outageMs }) => outageMs !== null)?.vlan,
  ];
  const candidates = new Set(
    only ?? [...essential, ...hit.map(({ vlan }) => vlan), ...served.map(([, { vlan }]) => vlan)],
  );

  const isPerVlanLab = plan.lab.bridges.some(({ config }) => isPerVlan(config.protocol));
  const portsPerVlan = isPerVlanLab ? 2 * linksBetweenSwitches(plan.lab).length : 0;
  const probed = new Set<number>();
  const users = new Map<number, UserGroup>();
  let probes = 0;
  for (const vlan of candidates) {
    if (vlan === undefined || probed.has(vlan)) continue;
    // All the users of a VLAN are probed, since each one's frames keep the address tables up to date for the others.
    const added = served.filter(([, { joinedVlans }]) => joinedVlans.includes(vlan));
    probes += added.reduce((sum, [, { gateways }]) => sum + gateways.length, 0);
    const isOver = probes > MOST_PROBES || (probed.size + 1) * portsPerVlan > MOST_PORTS_IN_TREES;
    if (isOver && probed.size > 0 && !essential.includes(vlan)) break;
    probed.add(vlan);
    for (const [index, user] of added) users.set(index, user);
    for (const [, user] of added) for (const joined of user.joinedVlans) probed.add(joined);
  }

  const kept = new Set([...probed].flatMap((vlan) => vlansNeededFor(plan.lab, plan.sets, vlan)));
  const places = new Map(hostPorts(plan.lab).map((place) => [place.host, place]));
  const lab = withVlansOnly(plan.lab, kept, (host) => {
    const place = places.get(host);
    if (!place) return false;
    const { protocol } = place.bridge.config;
    // A bridge with one tree has all its ports in it, whatever their VLANs.
    const shapesTree = protocol === 'stp' || (!isPerVlan(protocol) && place.port.edge !== true);
    const isFaulty = 'link' in fault && fault.link === place.link.index;
    return shapesTree || isFaulty || vlansOfPort(place.port).some((vlan) => kept.has(vlan));
  });
  const ends = 'bridge' in fault ? null : plan.lab.links[fault.link]?.ends;
  const renumbered = 'bridge' in fault ? fault : { ...fault, link: lab.links.findIndex((link) => link.ends === ends) };
  return { lab, fault: renumbered, vlans: [...probed].sort((one, other) => one - other), users };
}
