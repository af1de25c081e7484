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
import type { Doubt, Jack, Lan } from './model.ts';

/** Jitter this large can leave a gap of more than a hello time between BPDUs. */
const DISTURBING_JITTER_MS = 500;

export interface Cabling {
  /** Of each running bridge, by ascending port number. */
  jacks: Map<BridgeNode, Jack[]>;
  doubts: Doubt[];
}

/** Joins the ports of the running bridges into LANs, through the links that deliver both ways and the hubs. */
export function findLans(conditions: Conditions): Cabling {
  const { lab } = conditions;
  const doubts: Doubt[] = [];
  const sets = new DisjointSets<Link>();
  const open = new Set(lab.links.filter((link) => carriesBpdus(conditions, link, doubts)));

  const cycles: Link[] = [];
  for (const hub of lab.hubs) {
    const [first, ...others] = linksOf(lab, hub.name).filter(({ link }) => open.has(link));
    for (const { link } of others) if (first && !sets.join(first.link, link)) cycles.push(link);
  }

  // The members of a port channel all end at one port, so the first with carrier stands for them at both ends.
  const running = lab.bridges.filter(({ name }) => !conditions.nodes.has(name));
  const looped = new Set(cycles.map((link) => sets.find(link)));
  const lans = new Map<Link | Endpoint, Lan>();
  const jacks = new Map<BridgeNode, Jack[]>();
  for (const bridge of running) {
    const byNumber = new Map(
      bridge.config.ports.map((port): [number, Jack] => [port.number, { bridge, port, lan: null }]),
    );
    const firstLinks = new Map<Jack, Link>();
    for (const { link, side } of linksOf(lab, bridge.name)) {
      if (!hasCarrier(conditions, link)) continue;
      const jack = required(byNumber.get(link.ends[side].port), 'such port');
      const first = firstLinks.get(jack);
      if (first && open.has(first) !== open.has(link)) {
        doubts.push({ kind: 'link', reason: `only some members of the port channel with ${link.text} deliver` });
      }
      if (first) continue;
      firstLinks.set(jack, link);
      const key = open.has(link) ? sets.find(link) : link.ends[side];
      jack.lan = lans.get(key) ?? { index: lans.size, jacks: [], looped: looped.has(sets.find(link)) };
      jack.lan.jacks.push(jack);
      lans.set(key, jack.lan);
    }
    jacks.set(bridge, [...byNumber.values()]);
  }
  return { jacks, doubts };
}

function carriesBpdus(conditions: Conditions, link: Link, doubts: Doubt[]): boolean {
  const kinds = link.ends.map(({ node }) => nodeOf(conditions.lab, node).kind);
  if (kinds.includes('host')) return false;
  const [forth, back] = [delivers(conditions, link, 0), delivers(conditions, link, 1)];
  if (!forth && !back) return false;
  const doubt = (reason: string): void => void doubts.push({ kind: 'link', reason: `${link.text} ${reason}` });
  if (kinds.includes('external')) doubt('leads out of the lab');
  else if (forth !== back) doubt('delivers in one direction only');
  else if (linkCondition(conditions, link).impairments.some(disturbsBpdus)) doubt('may lose or hold up BPDUs');
  return forth && back;
}

function disturbsBpdus({ loss = 0, corrupt = 0, jitterMs = 0 }: Impairments): boolean {
  return loss > 0 || corrupt > 0 || jitterMs >= DISTURBING_JITTER_MS;
}
