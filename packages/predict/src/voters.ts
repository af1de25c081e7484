import { carriesVlan, isPerVlan } from '@stplab/node/model';
import { type BridgeNode, UNTAGGED, vlansOf } from '@stplab/topology';
import { addSeat, attach, newVoter } from './election.ts';
import { FloodDomains } from './flood-domains.ts';
import type { Cabling } from './lans.ts';
import { type Doubt, type Jack, jackText, type Seat, type Voter } from './model.ts';
import { governingTree, regionKey } from './vlan-trees.ts';

/** A voter for each tree but the MST instances, with a seat for each port in it. */
export function votersOf(bridge: BridgeNode, jacks: Jack[]): Voter[] {
  const { protocol, priority, mst, vlans } = bridge.config;
  if (protocol === 'none') return [];
  if (!isPerVlan(protocol)) {
    const voter = newVoter(bridge, 0, priority, protocol === 'mstp' ? regionKey(mst) : null);
    for (const jack of jacks) addSeat(voter, jack);
    return [voter];
  }
  const byVlan = new Map(
    vlans.filter(({ stp }) => stp).map((vlan) => [vlan.id, newVoter(bridge, vlan.id, vlan.priority)]),
  );
  for (const jack of jacks) {
    for (const vlan of vlansOf(jack.port)) {
      const voter = byVlan.get(vlan);
      if (voter) addSeat(voter, jack);
    }
  }
  return [...byVlan.values()];
}

/** On a PVST+ trunk only VLAN 1 runs on standard BPDUs. */
export function usesIeee({ voter, jack }: Seat): boolean {
  return voter.tree <= 1 || !jack.port.trunk;
}

export function floodsBpdus({ bridge: { config } }: Jack, vlan: number): boolean {
  return config.bpdus === 'flood' && governingTree(config, vlan) === null;
}

export function hasIdleVlan({ config }: BridgeNode): boolean {
  return config.protocol === 'none' || (isPerVlan(config.protocol) && config.vlans.some(({ stp }) => !stp));
}

/** Joins the ports that hear each other's standard BPDUs, which are untagged. */
export function joinByIeee(voters: Voter[], { jacks }: Cabling): Doubt[] {
  const domains = new FloodDomains();
  const consumes = ({ bridge, port }: Jack, vlan: number): boolean =>
    vlan === port.untaggedVlan && carriesVlan(port, 1) && governingTree(bridge.config, 1) !== null;
  for (const [bridge, own] of jacks) {
    if (hasIdleVlan(bridge)) domains.addBridge(own, (jack, vlan) => floodsBpdus(jack, vlan) && !consumes(jack, vlan));
  }
  for (const { seats } of voters) {
    for (const seat of seats) {
      const { lan, port } = seat.jack;
      if (lan && !port.bpduFilter && usesIeee(seat)) attach(seat, domains.segment(lan, UNTAGGED));
    }
  }
  const strays = domains.tagged.flatMap(({ lan, tag }) =>
    (domains.heard(lan, tag) ? lan.jacks : []).filter(
      ({ bridge, port }) =>
        carriesVlan(port, tag) && (port.untaggedVlan === tag || governingTree(bridge.config, tag) !== null),
    ),
  );
  // A filter stops what a flooding port receives, but not what the relay sends through it.
  const valves = [...jacks]
    .filter(([bridge]) => hasIdleVlan(bridge))
    .flatMap(([, own]) => own)
    .filter(
      (jack) =>
        jack.port.bpduFilter &&
        (jack.lan?.jacks.length ?? 0) > 1 &&
        vlansOf(jack.port).some((vlan) => floodsBpdus(jack, vlan)),
    );
  return [
    ...valves.map((jack): Doubt => ({ kind: 'link', reason: `${jackText(jack)} passes BPDUs in one direction only` })),
    ...stormDoubts(domains),
    ...strays.map((jack): Doubt => ({
      kind: 'vlans',
      reason: `${jackText(jack)} gets standard BPDUs with a VLAN tag`,
    })),
  ];
}

export function stormDoubts(domains: FloodDomains): Doubt[] {
  return domains.looped().map(({ seats: [seat] }) => ({
    kind: 'storm',
    reason: `BPDUs${seat ? ` from ${jackText(seat.jack)}` : ''} circle in a loop that no protocol breaks`,
  }));
}
