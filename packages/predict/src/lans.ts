import type { Impairments } from '@stplab/node/model';
import {
  type BridgeNode,
  type Conditions,
  delivers,
  type Endpoint,
  hasCarrier,
  type Link,
  linkCondition,
  linksOf,
  nodeOf,
  required,
} from '@stplab/topology';
import { DisjointSets } from './disjoint-sets.ts';
import type { Lan, RunningPort, Uncertainty } from './model.ts';

/** Jitter this large can leave a gap of more than a hello time between BPDUs. */
const HARMFUL_JITTER_MS = 500;

export interface LabPorts {
  /** The ports of each running bridge, in ascending order of port number. */
  runningPorts: Map<BridgeNode, RunningPort[]>;
  uncertainties: Uncertainty[];
}

/**
 * Groups the ports of the running bridges into LANs. A LAN is a set of ports joined by hubs, and by links that deliver
 * in both directions. It also returns the uncertainties, which are reasons that the bridges may not reach the predicted
 * trees.
 */
export function findLans(conditions: Conditions): LabPorts {
  const { lab } = conditions;
  const uncertainties: Uncertainty[] = [];
  const sets = new DisjointSets<Link>();
  const bpduLinks = new Set(lab.links.filter((link) => carriesBpdus(conditions, link, uncertainties)));

  const cycles: Link[] = [];
  for (const hub of lab.hubs) {
    const [first, ...others] = linksOf(lab, hub.name).filter(({ link }) => bpduLinks.has(link));
    for (const { link } of others) if (first && !sets.join(first.link, link)) cycles.push(link);
  }

  const running = lab.bridges.filter(({ name }) => !conditions.nodes.has(name));
  const looped = new Set(cycles.map((link) => sets.find(link)));
  const lans = new Map<Link | Endpoint, Lan>();
  const runningPorts = new Map<BridgeNode, RunningPort[]>();
  for (const bridge of running) {
    const byNumber = new Map(
      bridge.config.ports.map((port): [number, RunningPort] => [port.number, { bridge, port, lan: null }]),
    );
    // The members of a port channel all end at one port, so the first member with carrier represents them all at both
    // ends.
    const firstLinks = new Map<RunningPort, Link>();
    for (const { link, side } of linksOf(lab, bridge.name)) {
      if (!hasCarrier(conditions, link)) continue;
      const runningPort = required(byNumber.get(link.ends[side].port), 'port for a link end');
      const first = firstLinks.get(runningPort);
      if (first && bpduLinks.has(first) !== bpduLinks.has(link)) {
        uncertainties.push({ kind: 'link', reason: `only some members of the port channel with ${link.text} deliver` });
      }
      if (first) continue;
      firstLinks.set(runningPort, link);
      const key = bpduLinks.has(link) ? sets.find(link) : link.ends[side];
      runningPort.lan = lans.get(key) ?? { index: lans.size, runningPorts: [], looped: looped.has(sets.find(link)) };
      runningPort.lan.runningPorts.push(runningPort);
      lans.set(key, runningPort.lan);
    }
    runningPorts.set(bridge, [...byNumber.values()]);
  }
  return { runningPorts, uncertainties };
}

function carriesBpdus(conditions: Conditions, link: Link, uncertainties: Uncertainty[]): boolean {
  const kinds = link.ends.map(({ node }) => nodeOf(conditions.lab, node).kind);
  if (kinds.includes('host')) return false;
  const [forward, back] = [delivers(conditions, link, 0), delivers(conditions, link, 1)];
  if (!forward && !back) return false;
  const addUncertainty = (reason: string): void =>
    void uncertainties.push({ kind: 'link', reason: `${link.text} ${reason}` });
  if (kinds.includes('external')) addUncertainty('leads out of the lab');
  else if (forward !== back) addUncertainty('delivers in one direction only');
  else if (linkCondition(conditions, link).impairments.some(mayLoseOrDelayBpdus))
    addUncertainty('may lose or delay BPDUs');
  return forward && back;
}

function mayLoseOrDelayBpdus({ loss = 0, corrupt = 0, jitterMs = 0 }: Impairments): boolean {
  return loss > 0 || corrupt > 0 || jitterMs >= HARMFUL_JITTER_MS;
}
