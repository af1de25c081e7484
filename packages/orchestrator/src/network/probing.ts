import { labDelaysMs } from '@stplab/measure';
import type { ProbeSpec } from '@stplab/node';
import type { Conditions, Lab } from '@stplab/topology';
import { byNode } from './by-node.ts';
import type { LabNodes } from './lab-nodes.ts';

const FASTEST_ARP_RETRY_MS = 10;
/** An ARP request floods every link, so a larger lab asks less often. */
const ARP_RETRY_MS_PER_LINK = 0.2;

/** A probe's id is its index in the lab. */
export function probeSpecs(lab: Lab): (ProbeSpec & { node: string })[] {
  const floodMs = ARP_RETRY_MS_PER_LINK * lab.links.length * lab.probes.length;
  return lab.probes.map(({ from, toIp, intervalMs, oneWay }, id) => {
    const arpRetryMs = Math.max(intervalMs, FASTEST_ARP_RETRY_MS, Math.min(floodMs, 1000));
    return { node: from, id, toIp, intervalMs, oneWay, arpRetryMs };
  });
}

export async function startProbes(lab: Lab, labNodes: LabNodes, only?: readonly string[]): Promise<void> {
  const wanted = probeSpecs(lab).filter(({ node }) => only?.includes(node) ?? true);
  await Promise.all(byNode(wanted).map(([host, probes]) => labNodes.ask(host, 'setProbes', probes)));
}

function oneWayTargets({ probes }: Lab): string[] {
  return [...new Set(probes.flatMap(({ oneWay, toHost }) => (oneWay && toHost !== null ? toHost : [])))];
}

/**
 * Returns how long before a fault the targets of one-way probes must broadcast, so that every bridge learns their
 * addresses.
 */
export function announcementMs(conditions: Conditions, transitMs: number): number {
  return oneWayTargets(conditions.lab).length > 0 ? labDelaysMs(conditions) / 2 + transitMs : 0;
}

export async function announceTargets(lab: Lab, labNodes: LabNodes): Promise<void> {
  await Promise.all(oneWayTargets(lab).map((host) => labNodes.ask(host, 'announce', null)));
}
