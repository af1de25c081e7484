import { carriesVlan, isPerVlan } from '@stplab/node/model';
import { type BridgeNode, tagOf, UNTAGGED, vlansOf } from '@stplab/topology';
import { addSeat, attach, newVoter, roleOf } from './election.ts';
import { FloodDomains } from './flood-domains.ts';
import type { Cabling } from './lans.ts';
import { type Doubt, type ExpectedTrees, type Jack, jackText, type Seat, type Segment, type Voter } from './model.ts';
import { forwards } from './vlan-trees.ts';
import { floodsBpdus, hasIdleVlan, stormDoubts, usesIeee } from './voters.ts';

/** The common tree as last computed. PVST+ BPDUs cross a standard bridge only where it forwards. */
export interface CommonTree {
  voters: Voter[];
  trees: ExpectedTrees;
}

export function isStandard({ config: { protocol } }: BridgeNode): boolean {
  return protocol !== 'none' && !isPerVlan(protocol);
}

function simulates({ config }: BridgeNode): boolean {
  return config.protocol === 'mstp' && config.mst.pvstSimulation;
}

/**
 * An MST bridge that simulates, and one that tunnels, where PVST+ trunks send BPDUs. The first swallows what the second
 * lets in, so the PVST+ bridges can miss a path through the two and leave a loop.
 */
export function mixedSimulation(bridges: BridgeNode[]): string | undefined {
  const answers = bridges.find(simulates);
  const tunnels = bridges.find((bridge) => bridge.config.protocol === 'mstp' && !simulates(bridge));
  const sender = bridges.find(({ config }) => isPerVlan(config.protocol) && config.ports.some(({ trunk }) => trunk));
  if (!answers || !tunnels || !sender) return undefined;
  return `pvst-simulation is true on ${answers.name} and false on ${tunnels.name}, so a VLAN of the PVST+ bridge ${sender.name} can loop at rest`;
}

/** The PVST+ BPDUs of a lab: who hears them, and what is amiss. */
export class PvstSegments {
  /** MST boundary ports, each as the source of the CIST's information in one VLAN. */
  readonly simulated: Voter[] = [];
  private readonly domains = new FloodDomains();
  private readonly vlans = new Map<Segment, number>();
  private readonly heardAtRootPorts: { seat: Seat; segment: Segment }[] = [];
  private readonly found: Doubt[] = [];

  constructor(voters: Voter[], cabling: Cabling, common: CommonTree | null) {
    const mixed = mixedSimulation([...cabling.jacks.keys()]);
    if (mixed) this.found.push({ kind: 'simulation', reason: mixed });
    for (const [bridge, jacks] of cabling.jacks) {
      if (hasIdleVlan(bridge)) this.domains.addBridge(jacks, floodsBpdus);
      else if (common && isStandard(bridge) && !simulates(bridge)) {
        this.domains.addBridge(jacks, ({ port }, vlan) => forwards(common.trees, bridge, port.number, vlan));
      }
    }
    for (const voter of voters) if (voter.tree > 0) for (const seat of voter.seats) this.addSender(seat);
    for (const jacks of cabling.jacks.values()) for (const jack of jacks) this.checkUntagged(jack);
    for (const voter of voters) if (simulates(voter.bridge)) for (const seat of voter.seats) this.fallBack(seat);
    for (const voter of common?.voters ?? [])
      if (simulates(voter.bridge)) for (const seat of voter.seats) this.simulate(seat);
  }

  /** After the election. */
  doubts(): Doubt[] {
    const beaten = this.simulated.flatMap(({ seats }) => seats).filter((seat) => roleOf(seat) !== 'designated');
    const outdone = this.heardAtRootPorts.filter(({ seat, segment }) =>
      segment.designated ? segment.designated.voter.route.root.id > seat.voter.route.root.id : false,
    );
    const inconsistent = (seat: Seat, reason: string): Doubt => ({
      kind: 'simulation',
      reason: `PVST simulation blocks ${jackText(seat.jack)}: ${reason}`,
    });
    return [
      ...this.found,
      ...stormDoubts(this.domains),
      ...beaten.map((seat) => inconsistent(seat, `it is designated, but VLAN ${seat.voter.tree} has a better claim`)),
      ...outdone.map(({ seat, segment }) =>
        inconsistent(seat, `it is the root port, but VLAN ${this.vlans.get(segment)} has a worse root than VLAN 1`),
      ),
    ];
  }

  /** VLAN 1 sends a copy too, which serves only to find mismatches. */
  private addSender(seat: Seat): void {
    const { lan, port } = seat.jack;
    if (!lan || !port.trunk || port.bpduFilter) return;
    const vlan = seat.voter.tree;
    const segment = this.domains.segment(lan, tagOf(port, vlan));
    if ((this.vlans.get(segment) ?? vlan) !== vlan) this.mismatch(seat.jack);
    this.vlans.set(segment, vlan);
    if (!usesIeee(seat)) attach(seat, segment);
  }

  private checkUntagged(jack: Jack): void {
    const { lan, port, bridge } = jack;
    if (!lan || port.bpduFilter) return;
    // The port takes its native VLAN with a tag but answers without one, so BPDUs would pass one way.
    if (carriesVlan(port, port.untaggedVlan) && this.domains.heard(lan, port.untaggedVlan)) this.mismatch(jack);
    if (!isPerVlan(bridge.config.protocol) && !simulates(bridge)) return;
    const segment = this.domains.heard(lan, UNTAGGED);
    const facesTrunk = (): boolean =>
      lan.jacks.some((other) => other.port.trunk && isPerVlan(other.bridge.config.protocol));
    if (!port.trunk && (segment || facesTrunk())) {
      this.found.push({ kind: 'vlans', reason: `the access port ${jackText(jack)} gets the BPDUs of a PVST+ trunk` });
    } else if (segment && this.vlans.get(segment) !== port.untaggedVlan) {
      this.mismatch(jack);
    }
  }

  private mismatch(jack: Jack): void {
    this.found.push({
      kind: 'vlans',
      reason: `${jackText(jack)} gets PVST+ BPDUs from a port with another native VLAN`,
    });
  }

  /** A boundary port that hears a PVST+ BPDU speaks STP from then on. */
  private fallBack({ jack: { lan, port }, segment }: Seat): void {
    if (lan && segment) segment.classic ||= vlansOf(port).some((vlan) => this.domains.heard(lan, tagOf(port, vlan)));
  }

  private simulate(cist: Seat): void {
    const { jack, voter } = cist;
    if (!jack.lan || jack.port.bpduFilter) return;
    const role = roleOf(cist);
    for (const vlan of vlansOf(jack.port)) {
      const segment = this.domains.heard(jack.lan, tagOf(jack.port, vlan));
      if (!segment || vlan === 1) continue;
      if (role === 'root') this.heardAtRootPorts.push({ seat: cist, segment });
      if (role !== 'designated') continue;
      const source = newVoter(voter.bridge, vlan, 0);
      source.id = voter.id;
      source.route = { ...voter.route, via: null };
      source.fixed = true;
      const seat = addSeat(source, jack);
      seat.id = cist.id;
      attach(seat, segment);
      segment.classic = true;
      this.simulated.push(source);
    }
  }
}
