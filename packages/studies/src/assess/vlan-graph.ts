import { endId, farEnd, type LabEvent, type TreePort } from '@stplab/measure';
import { carriesVlan, type PortRoleAndState, treeOfVlan } from '@stplab/node';
import { DisjointSets } from '@stplab/predict';
import { append, type Endpoint, type Lab, type Link, nodeOf, otherSide, portOf } from '@stplab/topology';
import type { HostPort } from './host-ports.ts';
import type { Slice } from './slice.ts';
import { linksBetweenSwitches } from './vlan-sets.ts';

const UNTAGGED = 0;
const NEVER = -Infinity;

/** Anything that is either open or closed to frames: a port in one tree, a link end, or a whole bridge. */
export interface Gate {
  isOpen: boolean;
  openedMs: number;
  closedMs: number;
}

export interface GraphPort extends Gate {
  readonly treePort: TreePort;
  status: PortRoleAndState | null;
  flushedMs: number;
}

/** One end of a link. It is open while it has carrier. */
export interface GraphEnd extends Gate {
  isSilent: boolean;
}

/** The address ageing time of one tree on one bridge. */
export interface Ageing {
  readonly normalMs: number;
  currentMs: number;
  /** When `currentMs` last changed. */
  changedMs: number;
  /** Entries that were last refreshed before this time have been removed. */
  goneBeforeMs: number;
}

/** A vertex of the graph: a bridge in one VLAN, or a hub for one VLAN tag. */
export interface Vertex {
  readonly node: string;
  readonly vlan: number;
  /** The bridge's address ageing. It is null for a hub, which has no address table. */
  readonly ageing: Ageing | null;
  /** Open while the node is running. */
  readonly power: Gate;
  readonly exits: Hop[];
  readonly entries: Hop[];
  domain: Domain;
  /** The index of this vertex in `domain.vertices`. */
  index: number;
}

/** An edge of the graph: one direction of a cable or port channel, in one VLAN. */
export interface Hop {
  readonly from: Vertex;
  readonly to: Vertex;
  readonly fromEnd: Endpoint;
  readonly toEnd: Endpoint;
  /** The port that sends on this hop, or null if no spanning tree controls it. */
  readonly exit: GraphPort | null;
  /** The port that receives from this hop, or null if no spanning tree controls it. */
  readonly entry: GraphPort | null;
  readonly cables: { sender: GraphEnd; receiver: GraphEnd }[];
  /** The hop in the opposite direction, which leaves by the port at which this one arrives. */
  back: Hop | null;
}

/** A broadcast domain: the vertices that a broadcast could reach if no port were blocking. */
export interface Domain {
  readonly vertices: Vertex[];
  hasHub: boolean;
}

/** The vertex that a host attaches to, and the port and link end that its frames pass on the way there. */
export interface Access {
  vertex: Vertex;
  port: GraphPort | null;
  end: GraphEnd | null;
}

/** The paths that frames can take through a slice. Applying events keeps track of which paths are open. */
export class VlanGraph {
  readonly domains: Domain[] = [];
  private readonly lab: Lab;
  private readonly vertices = new Map<string, Vertex>();
  private readonly ports = new Map<string, Map<number, GraphPort>>();
  private readonly ends = new Map<number, GraphEnd>();
  private readonly powers = new Map<string, Gate>();
  private readonly ageings = new Map<string, Map<number | null, Ageing>>();
  private readonly hopsThrough = new Map<Gate, Hop[]>();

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

  /** All the objects that `follow` changes, for taking a snapshot. */
  get state(): object {
    const inner = [...this.ports.values(), ...this.ageings.values()].flatMap((byTree) => [...byTree.values()]);
    return [...inner, ...this.ends.values(), ...this.powers.values()];
  }

  /** Returns where a host attaches to the graph in a VLAN, or null if its port does not carry that VLAN. */
  accessOf({ link, hub, bridge, port }: HostPort, vlan: number): Access | null {
    const simulated = this.slice.simulatedAs.get(vlan);
    if (simulated === undefined || !carriesVlan(port, vlan)) return null;
    const vertex = this.vertices.get(
      hub ? key(hub, vlan === port.untaggedVlan ? UNTAGGED : simulated) : key(bridge.name, simulated),
    );
    const own = this.slice.links.get(link.index);
    const side = link.ends[0].node === (hub ?? bridge.name) ? 0 : 1;
    if (!vertex) return null;
    return {
      vertex,
      port: own ? this.port(own.ends[side], simulated) : null,
      end: own ? this.end(endId(own, side)) : null,
    };
  }

  portAt({ node, tree, port }: TreePort): GraphPort | undefined {
    return this.ports.get(node)?.get(portKey(tree, port));
  }

  /** Returns the hops that pass through a port or a link end. */
  hopsAt(gate: Gate): readonly Hop[] {
    return this.hopsThrough.get(gate) ?? [];
  }

  /** Applies an event, and returns the gate that it opened or closed, if any. */
  follow(event: LabEvent): Gate | null {
    const { atMs, node } = event;
    switch (event.type) {
      case 'port': {
        const port = this.portAt(event);
        if (port) port.status = event;
        return port ? setOpen(port, event.state === 'forwarding', atMs) : null;
      }
      case 'flush': {
        const port = this.portAt(event);
        if (port) port.flushedMs = atMs;
        return null;
      }
      case 'link': {
        const end = this.end(event.end);
        end.isSilent = event.silent;
        setOpen(end, event.up, atMs);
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
        for (const port of this.ports.get(node)?.values() ?? []) setOpen(port, false, atMs);
        for (const ageing of this.ageings.get(node)?.values() ?? []) {
          Object.assign(ageing, { goneBeforeMs: atMs, currentMs: ageing.normalMs });
        }
        return setOpen(this.power(node), event.state === 'running', atMs);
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
        for (const gate of [exit, entry, ...cables.flatMap(({ sender, receiver }) => [sender, receiver])]) {
          if (gate) append(this.hopsThrough, gate, hop);
        }
      }
    }
    for (const hop of added) hop.back = hop.to.exits.findLast(({ fromEnd }) => fromEnd === hop.toEnd) ?? null;
  }

  private tagsSent({ node, port }: Endpoint): [vlan: number, tag: number][] {
    const bridge = nodeOf(this.lab, node);
    if (bridge.kind !== 'bridge') return [UNTAGGED, ...this.slice.simulated].map((tag) => [tag, tag]);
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
    return getOrCreate(this.vertices, key(node, vlan), () => {
      const [ageing, power] = [this.ageing(node, vlan), this.power(node)];
      return { node, vlan, ageing, power, exits: [], entries: [], domain: { vertices: [], hasHub: false }, index: 0 };
    });
  }

  private ageing(node: string, vlan: number): Ageing | null {
    const bridge = nodeOf(this.lab, node);
    if (bridge.kind !== 'bridge') return null;
    const normalMs = 1000 * bridge.config.ageingS;
    const byTree = getOrCreate(this.ageings, node, () => new Map<number | null, Ageing>());
    const fresh = { normalMs, currentMs: normalMs, changedMs: NEVER, goneBeforeMs: NEVER };
    return getOrCreate(byTree, treeOfVlan(bridge.config, vlan), () => fresh);
  }

  private port({ node, port }: Endpoint, vlan: number): GraphPort | null {
    const bridge = nodeOf(this.lab, node);
    const tree = bridge.kind === 'bridge' ? treeOfVlan(bridge.config, vlan) : null;
    if (tree === null) return null;
    const own = getOrCreate(this.ports, node, () => new Map<number, GraphPort>());
    const treePort = { node, tree, port };
    return getOrCreate(own, portKey(tree, port), () => ({ ...gate(false), treePort, status: null, flushedMs: NEVER }));
  }

  private end(end: number): GraphEnd {
    return getOrCreate(this.ends, end, () => ({ ...gate(false), isSilent: false }));
  }

  private power(node: string): Gate {
    return getOrCreate(this.powers, node, () => gate(true));
  }
}

/** Whether a frame could make this hop if no spanning tree port were blocking. */
export function isCabled({ from, to, cables }: Hop): boolean {
  if (!from.power.isOpen || !to.power.isOpen) return false;
  for (const { sender, receiver } of cables) if (sender.isOpen && receiver.isOpen && !sender.isSilent) return true;
  return false;
}

export function forwards(hop: Hop): boolean {
  return hop.exit?.isOpen !== false && hop.entry?.isOpen !== false && isCabled(hop);
}

/**
 * Returns the first hop of the shortest path to `goal` from each vertex of its domain, by vertex index. Only hops that
 * `passes` accepts are used.
 */
export function firstHopsTo(goal: Vertex, passes: (hop: Hop) => boolean): (Hop | undefined)[] {
  const firstHops = new Array<Hop | undefined>(goal.domain.vertices.length);
  const reached = [goal];
  for (const vertex of reached) {
    for (const hop of vertex.entries) {
      if (hop.from === goal || firstHops[hop.from.index] || !passes(hop)) continue;
      firstHops[hop.from.index] = hop;
      reached.push(hop.from);
    }
  }
  return firstHops;
}

/** Follows the hops that `firstHopsTo` found from `start` to `goal`. Returns null if there is no path. */
export function pathOf(start: Vertex, goal: Vertex, firstHops: readonly (Hop | undefined)[]): Hop[] | null {
  const path: Hop[] = [];
  for (let hop = firstHops[start.index]; hop; hop = firstHops[hop.to.index]) path.push(hop);
  return path.length > 0 || start === goal ? path : null;
}

export function getOrCreate<Key, Value>(values: Map<Key, Value>, id: Key, create: () => Value): Value {
  let value = values.get(id);
  if (value === undefined) values.set(id, (value = create()));
  return value;
}

function gate(isOpen: boolean): Gate {
  return { isOpen, openedMs: NEVER, closedMs: NEVER };
}

function setOpen(changed: Gate, isOpen: boolean, atMs: number): Gate | null {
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
