import { endId, farEnd, type LabEvent, type TreePort } from '@stplab/measure';
import { carriesVlan, type PortStanding, treeOfVlan } from '@stplab/node';
import { DisjointSets } from '@stplab/predict';
import { append, type Endpoint, type Lab, type Link, nodeOf, otherSide, portOf } from '@stplab/topology';
import type { HostPort } from './host-ports.ts';
import type { Slice } from './slice.ts';
import { linksBetweenSwitches } from './vlan-sets.ts';

const UNTAGGED = 0;
const NEVER = -Infinity;

/** Something that passes frames or does not: a port in one tree, a link's end, or a bridge. */
export interface Passage {
  isOpen: boolean;
  openedMs: number;
  closedMs: number;
}

export interface GraphPort extends Passage {
  readonly place: TreePort;
  standing: PortStanding | null;
  flushedMs: number;
}

/** A link's end. It is open while it has carrier. */
export interface GraphEnd extends Passage {
  isSilent: boolean;
}

/** How one bridge ages the addresses of one tree. */
export interface Ageing {
  readonly normalMs: number;
  currentMs: number;
  /** When `currentMs` last changed. */
  changedMs: number;
  /** An entry that was last refreshed before this time is gone. */
  goneBeforeMs: number;
}

/** A bridge in one VLAN, or a hub with one tag. */
export interface Vertex {
  readonly node: string;
  readonly vlan: number;
  /** Null on a hub, which has no address table. */
  readonly ageing: Ageing | null;
  readonly power: Passage;
  readonly exits: Hop[];
  readonly entries: Hop[];
  domain: Domain;
  /** Its place in `domain.vertices`. */
  index: number;
}

/** One direction of a cable or of a port channel, in one VLAN. */
export interface Hop {
  readonly from: Vertex;
  readonly to: Vertex;
  readonly fromEnd: Endpoint;
  readonly toEnd: Endpoint;
  /** Null where no tree governs the port. */
  readonly exit: GraphPort | null;
  readonly entry: GraphPort | null;
  readonly cables: { sender: GraphEnd; receiver: GraphEnd }[];
  /** What leaves by the port at which this hop arrives. */
  back: Hop | null;
}

/** The vertices that a broadcast could reach if no port blocked. */
export interface Domain {
  readonly vertices: Vertex[];
  hasHub: boolean;
}

/** Where a host meets the graph, and what lies between the two. */
export interface Access {
  vertex: Vertex;
  port: GraphPort | null;
  end: GraphEnd | null;
}

/** The ways that frames can take through a slice, and which of them its events have left open. */
export class VlanGraph {
  readonly domains: Domain[] = [];
  private readonly lab: Lab;
  private readonly vertices = new Map<string, Vertex>();
  private readonly ports = new Map<string, Map<number, GraphPort>>();
  private readonly ends = new Map<number, GraphEnd>();
  private readonly powers = new Map<string, Passage>();
  private readonly ageings = new Map<string, Map<number | null, Ageing>>();
  private readonly hopsThrough = new Map<Passage, Hop[]>();

  constructor(private readonly slice: Slice) {
    this.lab = slice.lab;
    for (const { name, config } of this.lab.bridges) for (const { id } of config.vlans) this.vertex(name, id);
    const channels = new Map<string, Link[]>();
    for (const link of linksBetweenSwitches(this.lab)) {
      append(
        channels,
        link.ends
          .map(({ node, port }) => `${node}:${port}`)
          .toSorted()
          .join(' '),
        link,
      );
    }
    for (const members of channels.values()) this.addHops(members);
    this.findDomains();
  }

  /** All that `follow` changes. */
  get state(): object {
    const inner = [...this.ports.values(), ...this.ageings.values()].flatMap((byTree) => [...byTree.values()]);
    return [...inner, ...this.ends.values(), ...this.powers.values()];
  }

  /** Null if the host's port does not carry the VLAN. */
  accessOf({ link, hub, bridge, port }: HostPort, vlan: number): Access | null {
    const played = this.slice.playedAs.get(vlan);
    if (played === undefined || !carriesVlan(port, vlan)) return null;
    const vertex = this.vertices.get(
      hub ? key(hub, vlan === port.untaggedVlan ? UNTAGGED : played) : key(bridge.name, played),
    );
    const own = this.slice.links.get(link.index);
    const side = link.ends[0].node === (hub ?? bridge.name) ? 0 : 1;
    if (!vertex) return null;
    return {
      vertex,
      port: own ? this.port(own.ends[side], played) : null,
      end: own ? this.end(endId(own, side)) : null,
    };
  }

  portAt({ node, tree, port }: TreePort): GraphPort | undefined {
    return this.ports.get(node)?.get(portKey(tree, port));
  }

  /** The hops that pass a port or a link's end. */
  hopsAt(passage: Passage): readonly Hop[] {
    return this.hopsThrough.get(passage) ?? [];
  }

  /** Returns what the event opened or closed, if anything. */
  follow(event: LabEvent): Passage | null {
    const { atMs, node } = event;
    switch (event.type) {
      case 'port': {
        const port = this.portAt(event);
        if (port) port.standing = event;
        return port ? set(port, event.state === 'forwarding', atMs) : null;
      }
      case 'flush': {
        const port = this.portAt(event);
        if (port) port.flushedMs = atMs;
        return null;
      }
      case 'link': {
        const end = this.end(event.end);
        end.isSilent = event.silent;
        set(end, event.up, atMs);
        return end;
      }
      case 'fast-ageing': {
        const ageing = this.ageings.get(node)?.get(event.tree);
        if (!ageing) return null;
        ageing.goneBeforeMs = Math.max(ageing.goneBeforeMs, atMs - ageing.currentMs);
        ageing.currentMs = Math.min(ageing.normalMs, 1000 * (event.ageingS ?? Infinity));
        ageing.changedMs = atMs;
        return null;
      }
      case 'node':
        for (const port of this.ports.get(node)?.values() ?? []) set(port, false, atMs);
        for (const ageing of this.ageings.get(node)?.values() ?? []) {
          Object.assign(ageing, { goneBeforeMs: atMs, currentMs: ageing.normalMs });
        }
        return set(this.power(node), event.state === 'running', atMs);
      default:
        return null;
    }
  }

  private addHops(members: Link[]): void {
    const [link] = members;
    if (!link) return;
    const added: Hop[] = [];
    for (const side of [0, 1] as const) {
      const [fromEnd, toEnd] = [link.ends[side], link.ends[otherSide(side)]];
      const cables = members.map((member) => {
        const isAligned = member.ends[side].node === fromEnd.node && member.ends[side].port === fromEnd.port;
        const end = endId(member, isAligned ? side : otherSide(side));
        return { sender: this.end(end), receiver: this.end(farEnd(end)) };
      });
      for (const [vlan, tag] of this.tagsSent(fromEnd)) {
        const arrival = this.vlanOnArrival(toEnd, tag);
        if (arrival === null) continue;
        const [from, to] = [this.vertex(fromEnd.node, vlan), this.vertex(toEnd.node, arrival)];
        const [exit, entry] = [this.port(fromEnd, vlan), this.port(toEnd, arrival)];
        const hop: Hop = { from, to, fromEnd, toEnd, exit, entry, cables, back: null };
        from.exits.push(hop);
        to.entries.push(hop);
        added.push(hop);
        for (const passage of [exit, entry, ...cables.flatMap(({ sender, receiver }) => [sender, receiver])]) {
          if (passage) append(this.hopsThrough, passage, hop);
        }
      }
    }
    for (const hop of added) hop.back = hop.to.exits.findLast(({ fromEnd }) => fromEnd === hop.toEnd) ?? null;
  }

  private tagsSent({ node, port }: Endpoint): [vlan: number, tag: number][] {
    const bridge = nodeOf(this.lab, node);
    if (bridge.kind !== 'bridge') return [UNTAGGED, ...this.slice.played].map((tag) => [tag, tag]);
    const { trunk, untaggedVlan } = portOf(bridge, port);
    return (trunk ?? [untaggedVlan])
      .filter((vlan) => this.vertices.has(key(node, vlan)))
      .map((vlan) => [vlan, vlan === untaggedVlan ? UNTAGGED : vlan]);
  }

  private vlanOnArrival({ node, port }: Endpoint, tag: number): number | null {
    const bridge = nodeOf(this.lab, node);
    if (bridge.kind !== 'bridge') return tag;
    const config = portOf(bridge, port);
    const vlan = tag || config.untaggedVlan;
    return carriesVlan(config, vlan) && this.vertices.has(key(node, vlan)) ? vlan : null;
  }

  private findDomains(): void {
    const sets = new DisjointSets<Vertex>();
    for (const vertex of this.vertices.values()) for (const { to } of vertex.exits) sets.join(vertex, to);
    for (const vertex of this.vertices.values()) {
      vertex.domain = sets.find(vertex).domain;
      vertex.index = vertex.domain.vertices.push(vertex) - 1;
      vertex.domain.hasHub ||= vertex.ageing === null && vertex.entries.length > 2;
      if (vertex.index === 0) this.domains.push(vertex.domain);
    }
  }

  private vertex(node: string, vlan: number): Vertex {
    return remembered(this.vertices, key(node, vlan), () => {
      const [ageing, power] = [this.ageing(node, vlan), this.power(node)];
      return { node, vlan, ageing, power, exits: [], entries: [], domain: { vertices: [], hasHub: false }, index: 0 };
    });
  }

  private ageing(node: string, vlan: number): Ageing | null {
    const bridge = nodeOf(this.lab, node);
    if (bridge.kind !== 'bridge') return null;
    const normalMs = 1000 * bridge.config.ageingS;
    const byTree = remembered(this.ageings, node, () => new Map<number | null, Ageing>());
    const fresh = { normalMs, currentMs: normalMs, changedMs: NEVER, goneBeforeMs: NEVER };
    return remembered(byTree, treeOfVlan(bridge.config, vlan), () => fresh);
  }

  private port({ node, port }: Endpoint, vlan: number): GraphPort | null {
    const bridge = nodeOf(this.lab, node);
    const tree = bridge.kind === 'bridge' ? treeOfVlan(bridge.config, vlan) : null;
    if (tree === null) return null;
    const own = remembered(this.ports, node, () => new Map<number, GraphPort>());
    const place = { node, tree, port };
    return remembered(own, portKey(tree, port), () => ({ ...passage(false), place, standing: null, flushedMs: NEVER }));
  }

  private end(end: number): GraphEnd {
    return remembered(this.ends, end, () => ({ ...passage(false), isSilent: false }));
  }

  private power(node: string): Passage {
    return remembered(this.powers, node, () => passage(true));
  }
}

/** Whether the cabling alone would let a frame make this hop. */
export function isCabled({ from, to, cables }: Hop): boolean {
  if (!from.power.isOpen || !to.power.isOpen) return false;
  for (const { sender, receiver } of cables) if (sender.isOpen && receiver.isOpen && !sender.isSilent) return true;
  return false;
}

export function forwards(hop: Hop): boolean {
  return hop.exit?.isOpen !== false && hop.entry?.isOpen !== false && isCabled(hop);
}

/** For each vertex of the goal's domain, by its index, the first hop of its shortest way to the goal. */
export function waysTo(goal: Vertex, passes: (hop: Hop) => boolean): (Hop | undefined)[] {
  const ways = new Array<Hop | undefined>(goal.domain.vertices.length);
  const reached = [goal];
  for (const vertex of reached) {
    for (const hop of vertex.entries) {
      if (hop.from === goal || ways[hop.from.index] || !passes(hop)) continue;
      ways[hop.from.index] = hop;
      reached.push(hop.from);
    }
  }
  return ways;
}

/** Null if there is no way. */
export function pathOf(start: Vertex, goal: Vertex, ways: readonly (Hop | undefined)[]): Hop[] | null {
  const path: Hop[] = [];
  for (let hop = ways[start.index]; hop; hop = ways[hop.to.index]) path.push(hop);
  return path.length > 0 || start === goal ? path : null;
}

export function remembered<Key, Value>(values: Map<Key, Value>, id: Key, create: () => Value): Value {
  let value = values.get(id);
  if (value === undefined) values.set(id, (value = create()));
  return value;
}

function passage(isOpen: boolean): Passage {
  return { isOpen, openedMs: NEVER, closedMs: NEVER };
}

function set(changed: Passage, isOpen: boolean, atMs: number): Passage | null {
  if (changed.isOpen === isOpen) return null;
  changed.isOpen = isOpen;
  if (isOpen) changed.openedMs = atMs;
  else changed.closedMs = atMs;
  return changed;
}

function key(node: string, vlan: number): string {
  return `${vlan} ${node}`;
}

function portKey(tree: number, port: number): number {
  return tree * 4096 + port;
}
