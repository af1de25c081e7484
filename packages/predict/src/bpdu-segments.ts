import { tagOf, UNTAGGED, vlansOf } from '@stplab/topology';
import { DisjointSets } from './disjoint-sets.ts';
import { newSegment } from './election.ts';
import type { Lan, RunningPort, Segment } from './model.ts';

const TAG_COUNT = 4096;

/**
 * Works out how far one kind of BPDU spreads, when some bridges flood BPDUs instead of processing them. A LAN is a set
 * of ports joined by cables and hubs alone, and a wire is one LAN together with one VLAN tag. Flooding bridges join
 * wires into a segment, whose ports all receive each other's BPDUs.
 */
export class BpduSegments {
  /** The wires on which a flooding bridge sends BPDUs with a VLAN tag. */
  readonly taggedWires: { lan: Lan; tag: number }[] = [];
  private readonly sets = new DisjointSets<number>();
  private readonly segments = new Map<number, Segment>();
  /** The wires that close a loop. */
  private readonly loopedWires: number[] = [];

  /**
   * Adds one bridge. In each VLAN, it floods BPDUs among the ports for which `floods` returns true. Add all bridges
   * before calling `segment`.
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
        if (tag !== UNTAGGED) this.taggedWires.push({ lan, tag });
        const first = firstWires.get(vlan);
        if (first === undefined) firstWires.set(vlan, wire);
        else if (!this.sets.join(first, wire)) this.loopedWires.push(wire);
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
    return this.segments.get(this.sets.find(lan.index * TAG_COUNT + tag));
  }

  /** Returns the segments that contain a loop, round which their BPDUs would be flooded for ever. */
  loopedSegments(): Segment[] {
    return this.loopedWires.flatMap((wire) => this.segments.get(this.sets.find(wire)) ?? []);
  }

  private wire(lan: Lan, tag: number): number {
    const wire = lan.index * TAG_COUNT + tag;
    if (lan.looped) this.loopedWires.push(wire);
    return wire;
  }
}
