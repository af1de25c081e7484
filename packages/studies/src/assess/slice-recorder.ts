import { linkConditionAfter, workingLink } from '@stplab/faults';
import { BridgeStates, type EventOf, type LabEvent } from '@stplab/measure';
import { isPerVlan, type PortRoleAndState } from '@stplab/node';
import type { Lab, Link } from '@stplab/topology';
import { CARRIER_DROP_MS, type SingleFault } from '../single-faults.ts';
import { HELLO_PHASE_MS, type Plan, wholePeriodsMs } from './plan.ts';
import type { ProxyEdgePort, Slice } from './slice.ts';
import { SliceNetwork } from './slice-network.ts';
import { Snapshot } from './snapshot.ts';

/** The events of a slice's bridges after a fault and after its repair. Times are on the slice's clock. */
export interface Recording {
  /** The VLANs that this recording is valid for. */
  vlans: Set<number>;
  events: LabEvent[];
  /** The recording of the repair. It is null if the trees never became stable, since the fault is then not repaired. */
  repair: Repair | null;
  endMs: number;
}

/**
 * The recording of a repair. It stops once the trees are as they were before the fault. Later events matter only if
 * there are stale address entries, and `finish` returns them.
 */
export interface Repair {
  beganMs: number;
  restoredMs: number;
  events: LabEvent[];
  settled: boolean;
  /** Runs on until the network is stable, and returns the further events. Call it before making the next recording. */
  finish(): LabEvent[];
}

/** Boots a slice once, and then records each fault, starting every time from a snapshot of the stable network. */
export class SliceRecorder {
  readonly bootEvents: LabEvent[];
  readonly isSettled: boolean;
  /** The state of the bridges before any fault. */
  readonly bridgeStates = new BridgeStates();
  readonly faultMs: number;
  private readonly network: SliceNetwork;
  private readonly snapshot: Snapshot;
  /** The proxy edge ports that exist in only some of the slice's VLANs. */
  private readonly varying: ProxyEdgePort[];

  constructor(
    private readonly plan: Plan,
    private readonly slice: Slice,
  ) {
    const network = (this.network = new SliceNetwork(slice, plan.seed, plan.periodMs));
    const isOneClass =
      slice.simulated.length === 1 && slice.lab.bridges.every(({ config }) => isPerVlan(config.protocol));
    this.varying = slice.proxyPorts.filter(({ vlans }) => isOneClass && vlans.size < slice.simulatedAs.size);
    for (const proxy of slice.proxyPorts) if (!this.varying.includes(proxy)) network.bringUp(proxy);
    this.isSettled = network.settle();
    this.faultMs = wholePeriodsMs(plan, network.nowMs) + HELLO_PHASE_MS;
    network.runUntil(this.faultMs);
    this.bootEvents = network.takeEvents();
    for (const event of this.bootEvents) this.bridgeStates.follow(event);
    this.snapshot = new Snapshot(network, [slice, slice.lab, ...slice.proxyPorts, ...settingsOf(slice.lab)]);
  }

  /** Yields one recording for each group of the slice's VLANs that react to the fault in the same way. */
  *recordFault(fault: SingleFault): Generator<Recording> {
    for (let vlans = [...this.slice.simulatedAs.keys()]; vlans.length > 0;) {
      const [first = 0] = vlans;
      const recording = this.record(fault, first);
      const deciding = this.decidingPorts(recording);
      const alike = vlans.filter((vlan) => deciding.every((proxy) => proxy.vlans.has(vlan) === proxy.vlans.has(first)));
      const covered = new Set(alike);
      yield { ...recording, vlans: covered };
      vlans = vlans.filter((vlan) => !covered.has(vlan));
    }
  }

  private record(fault: SingleFault, vlan: number): Omit<Recording, 'vlans'> {
    const { network, faultMs, plan, slice } = this;
    this.snapshot.restore();
    for (const proxy of this.varying) if (proxy.vlans.has(vlan)) network.bringUp(proxy);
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
    const settled = network.settle(() => this.isBackToBaseline([events, collect()]));
    const finish = (): LabEvent[] => (network.settle(), network.takeEvents());
    return { events, repair: { beganMs, restoredMs, settled, events: collect(), finish }, endMs: beganMs };
  }

  /** Whether these events leave every port as it was before the fault. */
  private isBackToBaseline(lists: LabEvent[][]): boolean {
    const changed = new Set<PortRoleAndState | undefined>();
    for (const events of lists) {
      for (const event of events) {
        if (event.type !== 'port') continue;
        const before = this.bridgeStates.portOf(event.node, event.tree, event.port);
        if (before?.role === event.role && before.state === event.state && !event.blockedBy) changed.delete(before);
        else changed.add(before);
      }
    }
    return changed.size === 0;
  }

  /**
   * Returns the varying ports that could have changed this recording. Those are the ones whose bridge at some time had
   * no other designated port, or no other port up.
   */
  private decidingPorts({ events, repair }: Omit<Recording, 'vlans'>): ProxyEdgePort[] {
    if (this.varying.length === 0) return [];
    const [tree = 0] = this.slice.simulated;
    const roles = new Map<string, Map<number, string>>();
    const rolesAt = (node: string): Map<number, string> => {
      const ports = this.bridgeStates.treesOf(node).get(tree)?.ports ?? [];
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

/** Returns the lab's configuration objects. They never change, so a snapshot can leave them out. */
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
