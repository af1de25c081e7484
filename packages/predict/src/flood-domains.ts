import { tagOf, UNTAGGED, vlansOf } from '@stplab/topology';
import { DisjointSets } from './disjoint-sets.ts';
import { newSegment } from './election.ts';
import type { Jack, Lan, Segment } from './model.ts';

const TAGS = 4096;

/** Where one kind of BPDU spreads: over a LAN with one tag, and onwards through the bridges that flood it. */
export class FloodDomains {
  /** Where a flooding bridge sends with a tag. */
  readonly tagged: { lan: Lan; tag: number }[] = [];
  private readonly sets = new DisjointSets<number>();
  private readonly segments = new Map<number, Segment>();
  private readonly cycles: number[] = [];

  /** One bridge floods among those of its ports that `floods` accepts, in each VLAN. Call it before `segment`. */
  addBridge(jacks: Jack[], floods: (jack: Jack, vlan: number) => boolean): void {
    const firstWires = new Map<number, number>();
    for (const jack of jacks) {
      const { lan, port } = jack;
      if (!lan) continue;
      for (const vlan of vlansOf(port)) {
        if (!floods(jack, vlan)) continue;
        const tag = tagOf(port, vlan);
        const wire = this.wire(lan, tag);
        if (tag !== UNTAGGED) this.tagged.push({ lan, tag });
        const first = firstWires.get(vlan);
        if (first === undefined) firstWires.set(vlan, wire);
        else if (!this.sets.join(first, wire)) this.cycles.push(wire);
      }
    }
  }

  segment(lan: Lan, tag: number): Segment {
    const key = this.sets.find(this.wire(lan, tag));
    let segment = this.segments.get(key);
    if (!segment) this.segments.set(key, (segment = newSegment()));
    return segment;
  }

  /** The segment of a LAN and a tag, if some port sends on it. */
  heard(lan: Lan, tag: number): Segment | undefined {
    return this.segments.get(this.sets.find(lan.index * TAGS + tag));
  }

  /** The segments whose BPDUs would circle. */
  looped(): Segment[] {
    return this.cycles.flatMap((wire) => this.segments.get(this.sets.find(wire)) ?? []);
  }

  private wire(lan: Lan, tag: number): number {
    const wire = lan.index * TAGS + tag;
    if (lan.looped) this.cycles.push(wire);
    return wire;
  }
}
