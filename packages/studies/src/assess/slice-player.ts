import { linkConditionAfter, workingLink } from '@stplab/faults';
import { BridgeStates, type EventOf, type LabEvent } from '@stplab/measure';
import { isPerVlan, type PortStanding } from '@stplab/node';
import type { Lab, Link } from '@stplab/topology';
import { CARRIER_DROP_MS, type SingleFault } from '../single-faults.ts';
import { HELLO_PHASE_MS, type Plan, wholePeriodsMs } from './plan.ts';
import type { Slice, SparePort } from './slice.ts';
import { SliceNetwork } from './slice-network.ts';
import { Snapshot } from './snapshot.ts';

/** What the bridges of a slice did after a fault, and after its repair. Times are on the slice's clock. */
export interface Recording {
  /** The VLANs that it holds for. */
  vlans: Set<number>;
  events: LabEvent[];
  /** Null if the trees never came to rest, and then there is no repair. */
  repair: Repair | null;
  endMs: number;
}

/** It is recorded until the trees are as they were. Only stale address entries have use for what follows. */
export interface Repair {
  beganMs: number;
  restoredMs: number;
  events: LabEvent[];
  settled: boolean;
  /** Runs on to rest, and returns the further events. Call it before the next recording is made. */
  finish(): LabEvent[];
}

/** Boots a slice once, and plays each fault from the settled state. */
export class SlicePlayer {
  readonly bootEvents: LabEvent[];
  readonly isSettled: boolean;
  /** The bridges as every fault finds them. */
  readonly standings = new BridgeStates();
  readonly faultMs: number;
  private readonly network: SliceNetwork;
  private readonly snapshot: Snapshot;
  /** The ports that are up in some of the slice's VLANs only. */
  private readonly varying: SparePort[];

  constructor(
    private readonly plan: Plan,
    private readonly slice: Slice,
  ) {
    const network = (this.network = new SliceNetwork(slice, plan.seed, plan.periodMs));
    const isOneClass = slice.played.length === 1 && slice.lab.bridges.every(({ config }) => isPerVlan(config.protocol));
    this.varying = slice.sparePorts.filter(({ vlans }) => isOneClass && vlans.size < slice.playedAs.size);
    for (const spare of slice.sparePorts) if (!this.varying.includes(spare)) network.raise(spare);
    this.isSettled = network.settle();
    this.faultMs = wholePeriodsMs(plan, network.nowMs) + HELLO_PHASE_MS;
    network.runUntil(this.faultMs);
    this.bootEvents = network.takeEvents();
    for (const event of this.bootEvents) this.standings.follow(event);
    this.snapshot = new Snapshot(network, [slice, slice.lab, ...slice.sparePorts, ...settingsOf(slice.lab)]);
  }

  /** One recording for each way in which the slice's VLANs take the fault. */
  *play(fault: SingleFault): Generator<Recording> {
    for (let vlans = [...this.slice.playedAs.keys()]; vlans.length > 0;) {
      const [first = 0] = vlans;
      const recording = this.record(fault, first);
      const deciding = this.decidingPorts(recording);
      const alike = vlans.filter((vlan) => deciding.every((spare) => spare.vlans.has(vlan) === spare.vlans.has(first)));
      const played = new Set(alike);
      yield { ...recording, vlans: played };
      vlans = vlans.filter((vlan) => !played.has(vlan));
    }
  }

  private record(fault: SingleFault, vlan: number): Omit<Recording, 'vlans'> {
    const { network, faultMs, plan, slice } = this;
    this.snapshot.restore();
    for (const spare of this.varying) if (spare.vlans.has(vlan)) network.raise(spare);
    const link: Link | undefined = 'bridge' in fault ? undefined : slice.links.get(fault.link);
    const bridge =
      'bridge' in fault && slice.lab.bridges.some(({ name }) => name === fault.bridge) ? fault.bridge : null;

    if (bridge !== null) network.kill(bridge);
    const { cut, silent } = linkConditionAfter(workingLink(), fault);
    if (link && cut) network.cut(link);
    else if (link) network.silence(link, silent);
    if (!network.settle()) return { events: network.takeEvents(), repair: null, endMs: network.nowMs };

    const beganMs = faultMs + wholePeriodsMs(plan, network.nowMs - faultMs);
    network.runUntil(beganMs);
    const events = network.takeEvents();
    if (link && !cut) {
      network.cut(link);
      network.runUntil(beganMs + CARRIER_DROP_MS);
    }
    const restoredMs = network.nowMs;
    if (bridge !== null) network.restoreBridge(bridge);
    else if (link) network.restoreLink(link);
    const repairEvents: LabEvent[] = [];
    const collect = (): LabEvent[] => {
      for (const event of network.takeEvents()) repairEvents.push(event);
      return repairEvents;
    };
    const settled = network.settle(() => this.standsAsBefore([events, collect()]));
    const finish = (): LabEvent[] => (network.settle(), network.takeEvents());
    return { events, repair: { beganMs, restoredMs, settled, events: collect(), finish }, endMs: beganMs };
  }

  /** Whether these events leave every port as the fault found it. */
  private standsAsBefore(lists: LabEvent[][]): boolean {
    const changed = new Set<PortStanding | undefined>();
    for (const events of lists) {
      for (const event of events) {
        if (event.type !== 'port') continue;
        const before = this.standings.portOf(event.node, event.tree, event.port);
        if (before?.role === event.role && before.state === event.state && !event.blockedBy) changed.delete(before);
        else changed.add(before);
      }
    }
    return changed.size === 0;
  }

  /** The varying ports on which the recording depends: its bridge had no other port to be designated, or none up. */
  private decidingPorts({ events, repair }: Omit<Recording, 'vlans'>): SparePort[] {
    if (this.varying.length === 0) return [];
    const [tree = 0] = this.slice.played;
    const roles = new Map<string, Map<number, string>>();
    const rolesAt = (node: string): Map<number, string> => {
      const ports = this.standings.treesOf(node).get(tree)?.ports ?? [];
      const known = roles.get(node) ?? new Map([...ports].map(([port, { role }]) => [port, role]));
      roles.set(node, known);
      return known;
    };
    const deciding = new Set<string>();
    const changes = [...events, ...(repair?.events ?? [])].filter(
      (event): event is EventOf<'port'> => event.type === 'port',
    );
    for (const { node, port, role, state, cause } of changes) {
      const own = [...rolesAt(node).set(port, role).values()];
      const opensAlone = state === 'forwarding' && cause === 'timer' && !own.includes('designated');
      if (opensAlone || own.every((each) => each === 'disabled')) deciding.add(node);
    }
    return this.varying.filter(({ bridge }) => deciding.has(bridge));
  }
}

function settingsOf({ bridges, links }: Lab): object[] {
  return [
    ...bridges.flatMap(({ config }) => [
      config,
      config.vlans,
      config.mst,
      ...config.ports.flatMap((port) => [port, port.trees]),
    ]),
    ...links.map(({ impairments }) => impairments),
  ];
}
