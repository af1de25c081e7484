import { append, type BridgeKeys, type PortKeys } from '@stplab/topology';
import type { Cable, Device, End } from '../draft.ts';

/** The bridge port that a host's frames enter by. */
export interface Entry {
  /** Undefined on an access port. */
  trunk: PortKeys['trunk'];
  untaggedVlan: number;
  shutdown: boolean;
  /** The host is not on that port itself, but on a hub that is. */
  isBehindHub: boolean;
}

/** Answers what is cabled to what, before there is a lab to ask. */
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
   * Equal for the nodes that bridged links join. Routers and routed links part a network into such islands, and each
   * may use a VLAN's number for a subnet of its own.
   */
  islandOf(start: string): string {
    const known = this.islands.get(start);
    if (known !== undefined) return known;
    const reached = new Set([start]);
    for (const node of reached) {
      this.islands.set(node, start);
      for (const { near, far } of this.cablesOf(node)) {
        if (!this.portAt(near).shutdown && !this.portAt(far).shutdown) reached.add(far.node);
      }
    }
    return start;
  }

  /** The nearest bridge port, if the host has a way to one. */
  entryOf(host: string): Entry | undefined {
    const reached = new Set([host]);
    for (const node of reached) {
      for (const { far } of this.cablesOf(node)) {
        if (this.keys.has(far.node)) return { ...this.portAt(far), isBehindHub: node !== host };
        reached.add(far.node);
      }
    }
    return undefined;
  }

  portAt({ node, label = '' }: End): Omit<Entry, 'isBehindHub'> {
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
