// The brief loops that the rapid protocols' own rules allow, each known by how the ports on its cycle came to forward.
import { labTimes, type LoopResult, type MeasuredStep, Timeline, type TreePort } from '@stplab/measure';
import { type PortStanding, treeOfVlan } from '@stplab/node/model';
import { type Lab, nodeOf } from '@stplab/topology';

/** A result's times are rounded, and those of events are not. */
export const ROUNDING_MS = 0.001;

const leadsToRoot = ({ role }: PortStanding): boolean => role === 'root' || role === 'master';

/** A loop's bridge ports, each in the tree that governs the loop's VLAN. */
export class Cycle {
  private readonly timeline: Timeline;
  private readonly lab: Lab;
  private readonly helloMs: number;
  private readonly fromMs: number;
  private readonly toMs: number;
  /** By link. A link to a hub has one. */
  private readonly links: TreePort[][];
  private readonly ports: TreePort[];

  constructor(
    { window }: MeasuredStep,
    private readonly loop: LoopResult,
  ) {
    this.timeline = new Timeline(window);
    this.lab = window.conditions.lab;
    this.helloMs = labTimes(this.lab).helloMs;
    this.fromMs = window.startMs + loop.startMs + ROUNDING_MS;
    this.toMs = this.fromMs + loop.durationMs;
    this.links = this.lab.links.map(({ ends }) =>
      ends.flatMap(({ node, port, text }) => {
        const bridge = nodeOf(this.lab, node);
        if (bridge.kind !== 'bridge' || !loop.ports.includes(text)) return [];
        return { node, port, tree: treeOfVlan(bridge.config, loop.vlan ?? 1) ?? 0 };
      }),
    );
    this.ports = this.links.flat();
  }

  /** Every bridge takes the next on the cycle for its way to the root, so none of them has one. */
  get isRootless(): boolean {
    const rooted = this.ports.filter((port) => this.recent(port, 2 * ROUNDING_MS).some(leadsToRoot));
    return this.ports.every(({ node }) => rooted.some((port) => port.node === node)) && this.loop.ended;
  }

  /** A master port gave way as the loop ended. */
  get hasOldMaster(): boolean {
    const gaveWay = (port: TreePort): boolean =>
      this.recent(port, this.helloMs).some(({ role }) => role === 'master') &&
      this.timeline.portAt(port, this.toMs + this.helloMs)?.role !== 'master';
    return this.isBrief && this.ports.some(gaveWay);
  }

  /** A bridge had just made itself the root, and the port that had led to the old one never stopped forwarding. */
  get hasNewRoot(): boolean {
    const keptForwarding = (port: TreePort): boolean => {
      const [now, before] = this.recent(port, this.helloMs);
      return now?.role === 'designated' && before !== undefined && leadsToRoot(before) && before.state === 'forwarding';
    };
    const isRoot = ({ node, tree }: TreePort): boolean => {
      const event = this.timeline.lastEvent(node, this.fromMs, (each) => each.type === 'root' && each.tree === tree);
      return event?.type === 'root' && event.rootPort === null;
    };
    return this.isBrief && this.ports.some((port) => keptForwarding(port) && isRoot(port));
  }

  /** Both ends of one link had just opened as designated ports, each on the other's agreement. */
  get hasCrossedAgreements(): boolean {
    const wasAgreed = ({ node, tree, port }: TreePort): boolean => {
      const event = this.timeline.lastEvent(
        node,
        this.fromMs,
        (each) => each.type === 'port' && each.tree === tree && each.port === port,
      );
      return event?.type === 'port' && event.cause === 'agreement' && event.atMs > this.fromMs - this.helloMs;
    };
    return this.isBrief && this.links.some((ends) => ends.length === 2 && ends.every(wasAgreed));
  }

  /** The cycle has a classic bridge, and the loop lasted until a rapid port fell back to its BPDUs. */
  get awaitedFallBack(): boolean {
    const isClassic = ({ node }: TreePort): boolean => {
      const bridge = nodeOf(this.lab, node);
      return bridge.kind === 'bridge' && ['stp', 'pvst'].includes(bridge.config.protocol);
    };
    const endedIt = this.timeline.window.events.some(
      (event) =>
        event.type === 'note' && event.note === 'fell-back-to-stp' && Math.abs(event.atMs - this.toMs) <= this.helloMs,
    );
    return this.loop.ended && endedIt && this.ports.some(isClassic);
  }

  private get isBrief(): boolean {
    return this.loop.ended && this.loop.durationMs <= this.helloMs;
  }

  /** The port's standings in the time up to the loop's start, the latest first. */
  private recent(port: TreePort, spanMs: number): PortStanding[] {
    const found = [];
    for (const standing of this.timeline.portHistory(port, this.fromMs)) {
      found.push(standing);
      if (standing.atMs === null || standing.atMs < this.fromMs - spanMs) break;
    }
    return found;
  }
}
