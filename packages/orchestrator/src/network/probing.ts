import { labDelaysMs } from '@stplab/measure';
import type { ProbeSpec } from '@stplab/node';
import type { Conditions, Lab } from '@stplab/topology';
import { byNode } from './by-node.ts';
import type { LabNodes } from './lab-nodes.ts';

const FASTEST_ARP_RETRY_MS = 10;
/** An ARP request floods every link, so the hosts of a larger lab repeat their requests less often. */
const ARP_RETRY_MS_PER_LINK = 0.2;

/** Returns each probe's settings, with the host that sends it. A probe's id is its index in `lab.probes`. */
export function probeSpecs(lab: Lab): (ProbeSpec & { node: string })[] {
  const floodMs = ARP_RETRY_MS_PER_LINK * lab.links.length * lab.probes.length;
  return lab.probes.map(({ from, toIp, intervalMs, oneWay }, id) => {
    const arpRetryMs = Math.max(intervalMs, FASTEST_ARP_RETRY_MS, Math.min(floodMs, 1000));
    return { node: from, id, toIp, intervalMs, oneWay, arpRetryMs };
  });
}

/** Starts the probes of every host, or only those of the hosts in `onlyHosts`. */
export async function startProbes(lab: Lab, labNodes: LabNodes, onlyHosts?: readonly string[]): Promise<void> {
  const specs = probeSpecs(lab).filter(({ node }) => onlyHosts?.includes(node) ?? true);
  await Promise.all(byNode(specs).map(([host, probes]) => labNodes.ask(host, 'setProbes', probes)));
}

function oneWayTargets({ probes }: Lab): string[] {
  return [...new Set(probes.flatMap(({ oneWay, toHost }) => (oneWay && toHost !== null ? toHost : [])))];
}

/**
 * Returns how long before a fault the targets of one-way probes must broadcast, so that every bridge learns their
 * addresses. These targets never reply, so the bridges would otherwise flood the probes.
 */
export function targetBroadcastMs(conditions: Conditions, transitMs: number): number {
  return oneWayTargets(conditions.lab).length > 0 ? labDelaysMs(conditions) / 2 + transitMs : 0;
}

/** Makes the target of each one-way probe send one broadcast. */
export async function broadcastFromProbeTargets(lab: Lab, labNodes: LabNodes): Promise<void> {
  await Promise.all(oneWayTargets(lab).map((host) => labNodes.ask(host, 'announce', null)));
}
