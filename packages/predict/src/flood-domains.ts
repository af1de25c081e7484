import { tagOf, UNTAGGED, vlansOf } from '@stplab/topology';
import { DisjointSets } from './disjoint-sets.ts';
import { newSegment } from './election.ts';
import type { Lan, RunningPort, Segment } from './model.ts';

const TAGS = 4096;

/**
 * Works out how far one kind of BPDU spreads. A BPDU crosses a "wire", which is one LAN together with one VLAN tag, and
 * then goes on through every bridge that floods it.
 */
export class FloodDomains {
  /** The wires on which a flooding bridge sends BPDUs with a VLAN tag. */
  readonly tagged: { lan: Lan; tag: number }[] = [];
  private readonly sets = new DisjointSets<number>();
  private readonly segments = new Map<number, Segment>();
  private readonly cycles: number[] = [];

  /**
   * Adds one bridge, which floods in each VLAN among the ports that `floods` accepts. Add all bridges before calling
   * `segment`.
   */
  addBridge(runningPorts: RunningPort[], floods: (runningPort: RunningPort, vlan: number) => boolean): void {
    const firstWires = new Map<number, number>();
    for (const runningPort of runningPorts) {
      const { lan, port } = runningPort;
      if (!lan) continue;
      for (const vlan of vlansOf(port)) {
        if (!floods(runningPort, vlan)) continue;
        const tag = tagOf(port, vlan);
        const wire = this.wire(lan, tag);
        if (tag !== UNTAGGED) this.tagged.push({ lan, tag });
        const first = firstWires.get(vlan);
        if (first === undefined) firstWires.set(vlan, wire);
        else if (!this.sets.join(first, wire)) this.cycles.push(wire);
      }
    }
  }

  /** Returns the segment that a LAN and a tag belong to, and creates it if needed. */
  segment(lan: Lan, tag: number): Segment {
    const key = this.sets.find(this.wire(lan, tag));
    let segment = this.segments.get(key);
    if (!segment) this.segments.set(key, (segment = newSegment()));
    return segment;
  }

  /** Returns the segment that a LAN and a tag belong to, but only if some port sends BPDUs on that segment. */
  existingSegment(lan: Lan, tag: number): Segment | undefined {
    return this.segments.get(this.sets.find(lan.index * TAGS + tag));
  }

  /** Returns the segments that contain a loop, round which their BPDUs would be flooded for ever. */
  loopedSegments(): Segment[] {
    return this.cycles.flatMap((wire) => this.segments.get(this.sets.find(wire)) ?? []);
  }

  private wire(lan: Lan, tag: number): number {
    const wire = lan.index * TAGS + tag;
    if (lan.looped) this.cycles.push(wire);
    return wire;
  }
}
