// Recognises the brief loops that the rules of RSTP and MSTP allow, by how the ports on the cycle started forwarding.
import { labTimes, type LoopResult, type MeasuredStep, Timeline, type TreePort } from '@stplab/measure';
import { type PortRoleAndState, treeOfVlan } from '@stplab/node/model';
import { type Lab, nodeOf } from '@stplab/topology';

/** The tolerance for comparing a result's times, which are rounded, with the times of events, which are not. */
export const ROUNDING_MS = 0.001;

const leadsToRoot = ({ role }: PortRoleAndState): boolean => role === 'root' || role === 'master';

/** The bridge ports of a loop, each in the tree that controls the loop's VLAN. */
export class LoopCycle {
  private readonly timeline: Timeline;
  private readonly lab: Lab;
  private readonly helloMs: number;
  private readonly fromMs: number;
  private readonly toMs: number;
  /** The loop's ports, grouped by link. A link to a hub has only one. */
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

  /**
   * Whether the loop has ended, and every bridge's root port led to the next bridge on the cycle, so that no bridge
   * really had a path to the root.
   */
  get isRootless(): boolean {
    const portsTowardsRoot = this.ports.filter((port) => this.recentStatuses(port, 2 * ROUNDING_MS).some(leadsToRoot));
    return this.ports.every(({ node }) => portsTowardsRoot.some((port) => port.node === node)) && this.loop.ended;
  }

  /** Whether a master port lost that role at about the time that the loop ended. */
  get hasOldMaster(): boolean {
    const lostMasterRole = (port: TreePort): boolean =>
      this.recentStatuses(port, this.helloMs).some(({ role }) => role === 'master') &&
      this.timeline.portAt(port, this.toMs + this.helloMs)?.role !== 'master';
    return this.isBrief && this.ports.some(lostMasterRole);
  }

  /** Whether a bridge had just become the root, and its old root port never stopped forwarding. */
  get hasNewRoot(): boolean {
    const keptForwarding = (port: TreePort): boolean => {
      const [now, before] = this.recentStatuses(port, this.helloMs);
      return now?.role === 'designated' && before !== undefined && leadsToRoot(before) && before.state === 'forwarding';
    };
    const isRoot = ({ node, tree }: TreePort): boolean => {
      const event = this.timeline.lastEvent(node, this.fromMs, (each) => each.type === 'root' && each.tree === tree);
      return event?.type === 'root' && event.rootPort === null;
    };
    return this.isBrief && this.ports.some((port) => keptForwarding(port) && isRoot(port));
  }

  /** Whether both ends of one link had just started forwarding as designated ports, each on the other's agreement. */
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

  /** Whether the cycle has a classic STP bridge, and the loop lasted until an RSTP or MSTP port fell back to STP. */
  get awaitedFallBack(): boolean {
    const isClassic = ({ node }: TreePort): boolean => {
      const bridge = nodeOf(this.lab, node);
      return bridge.kind === 'bridge' && ['stp', 'pvst'].includes(bridge.config.protocol);
    };
    const fallBackEndedLoop = this.timeline.window.events.some(
      (event) =>
        event.type === 'note' && event.note === 'fell-back-to-stp' && Math.abs(event.atMs - this.toMs) <= this.helloMs,
    );
    return this.loop.ended && fallBackEndedLoop && this.ports.some(isClassic);
  }

  private get isBrief(): boolean {
    return this.loop.ended && this.loop.durationMs <= this.helloMs;
  }

  /** Returns the port's roles and states during the `spanMs` before the loop began, latest first. */
  private recentStatuses(port: TreePort, spanMs: number): PortRoleAndState[] {
    const statuses = [];
    for (const status of this.timeline.portHistory(port, this.fromMs)) {
      statuses.push(status);
      if (status.atMs === null || status.atMs < this.fromMs - spanMs) break;
    }
    return statuses;
  }
}
