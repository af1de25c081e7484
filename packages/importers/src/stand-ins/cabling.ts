import { append, type BridgeKeys, type PortKeys } from '@stplab/topology';
import type { Cable, Device, End } from '../draft.ts';

/** The bridge port through which a host's frames enter the network. */
export interface EntryPort {
  /** The port's `trunk` key, which is undefined for an access port. */
  trunk: PortKeys['trunk'];
  untaggedVlan: number;
  shutdown: boolean;
  /** True if there is a hub between the host and this port. */
  isBehindHub: boolean;
}

/** Answers questions about the cabling during an import, before the lab has been built. */
export class Cabling {
  private readonly ends = new Map<string, { near: End; far: End }[]>();
  private readonly islands = new Map<string, string>();

  constructor(
    readonly devices: ReadonlyMap<string, Device>,
    cables: Cable[],
    private readonly keys: ReadonlyMap<string, BridgeKeys>,
  ) {
    for (const {
      ends: [a, b],
    } of cables) {
      append(this.ends, a.node, { near: a, far: b });
      append(this.ends, b.node, { near: b, far: a });
    }
  }

  cablesOf(node: string): { near: End; far: End }[] {
    return this.ends.get(node) ?? [];
  }

  /**
   * Returns the island that a node is in, as the name of one of its nodes. An island is a set of nodes that bridged
   * links connect. Routers and routed links divide a network into islands, and each island may use the same VLAN number
   * for a different subnet.
   */
  islandOf(start: string): string {
    const knownIsland = this.islands.get(start);
    if (knownIsland !== undefined) return knownIsland;
    const reachedNodes = new Set([start]);
    for (const node of reachedNodes) {
      this.islands.set(node, start);
      for (const { near, far } of this.cablesOf(node)) {
        if (!this.portAt(near).shutdown && !this.portAt(far).shutdown) reachedNodes.add(far.node);
      }
    }
    return start;
  }

  /** Returns the nearest bridge port, or undefined if the host is not connected to any. */
  entryPortOf(host: string): EntryPort | undefined {
    const reachedNodes = new Set([host]);
    for (const node of reachedNodes) {
      for (const { far } of this.cablesOf(node)) {
        if (this.keys.has(far.node)) return { ...this.portAt(far), isBehindHub: node !== host };
        reachedNodes.add(far.node);
      }
    }
    return undefined;
  }

  portAt({ node, label = '' }: End): Omit<EntryPort, 'isBehindHub'> {
    const ports = this.keys.get(node)?.ports ?? {};
    const member = ports[label] ?? {};
    const keys = member.channel === undefined ? member : { ...member, ...ports[`Po${member.channel}`] };
    return {
      trunk: keys.trunk || undefined,
      untaggedVlan: (keys.trunk ? keys['native-vlan'] : keys.vlan) ?? 1,
      shutdown: keys.shutdown ?? false,
    };
  }
}
