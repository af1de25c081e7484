import { carriesVlan, isPerVlan } from '@stplab/node/model';
import { type BridgeNode, UNTAGGED, vlansOf } from '@stplab/topology';
import { addToSegment, addTreePort, newTreeBridge } from './election.ts';
import { FloodDomains } from './flood-domains.ts';
import type { LabPorts } from './lans.ts';
import { portText, type RunningPort, type TreeBridge, type TreePort, type Uncertainty } from './model.ts';
import { governingTree, regionKey } from './vlan-trees.ts';

/**
 * Returns a bridge's part in each of its trees, with the ports that are in that tree. MST instances are added later.
 */
export function treeBridgesOf(bridge: BridgeNode, runningPorts: RunningPort[]): TreeBridge[] {
  const { protocol, priority, mst, vlans } = bridge.config;
  if (protocol === 'none') return [];
  if (!isPerVlan(protocol)) {
    const treeBridge = newTreeBridge(bridge, 0, priority, protocol === 'mstp' ? regionKey(mst) : null);
    for (const runningPort of runningPorts) addTreePort(treeBridge, runningPort);
    return [treeBridge];
  }
  const byVlan = new Map(
    vlans.filter(({ stp }) => stp).map((vlan) => [vlan.id, newTreeBridge(bridge, vlan.id, vlan.priority)]),
  );
  for (const runningPort of runningPorts) {
    for (const vlan of vlansOf(runningPort.port)) {
      const treeBridge = byVlan.get(vlan);
      if (treeBridge) addTreePort(treeBridge, runningPort);
    }
  }
  return [...byVlan.values()];
}

/** Whether the port uses IEEE BPDUs in this tree. On a PVST+ trunk only VLAN 1 does. */
export function usesIeeeBpdus({ treeBridge, runningPort }: TreePort): boolean {
  return treeBridge.tree <= 1 || !runningPort.port.trunk;
}

export function floodsBpdus({ bridge: { config } }: RunningPort, vlan: number): boolean {
  return config.bpdus === 'flood' && governingTree(config, vlan) === null;
}

export function hasVlanWithoutStp({ config }: BridgeNode): boolean {
  return config.protocol === 'none' || (isPerVlan(config.protocol) && config.vlans.some(({ stp }) => !stp));
}

/** Groups into segments the ports that receive each other's IEEE BPDUs, which are untagged. */
export function joinIeeeSegments(treeBridges: TreeBridge[], { runningPorts }: LabPorts): Uncertainty[] {
  const domains = new FloodDomains();
  const consumes = ({ bridge, port }: RunningPort, vlan: number): boolean =>
    vlan === port.untaggedVlan && carriesVlan(port, 1) && governingTree(bridge.config, 1) !== null;
  for (const [bridge, own] of runningPorts) {
    if (hasVlanWithoutStp(bridge))
      domains.addBridge(own, (runningPort, vlan) => floodsBpdus(runningPort, vlan) && !consumes(runningPort, vlan));
  }
  for (const { treePorts } of treeBridges) {
    for (const treePort of treePorts) {
      const { lan, port } = treePort.runningPort;
      if (lan && !port.bpduFilter && usesIeeeBpdus(treePort)) addToSegment(treePort, domains.segment(lan, UNTAGGED));
    }
  }
  const taggedReceivers = domains.tagged.flatMap(({ lan, tag }) =>
    (domains.existingSegment(lan, tag) ? lan.runningPorts : []).filter(
      ({ bridge, port }) =>
        carriesVlan(port, tag) && (port.untaggedVlan === tag || governingTree(bridge.config, tag) !== null),
    ),
  );
  // BPDU filter drops the BPDUs that a port receives, but not those that its bridge floods out through it.
  const oneWayPorts = [...runningPorts]
    .filter(([bridge]) => hasVlanWithoutStp(bridge))
    .flatMap(([, own]) => own)
    .filter(
      (runningPort) =>
        runningPort.port.bpduFilter &&
        (runningPort.lan?.runningPorts.length ?? 0) > 1 &&
        vlansOf(runningPort.port).some((vlan) => floodsBpdus(runningPort, vlan)),
    );
  return [
    ...oneWayPorts.map((runningPort): Uncertainty => ({
      kind: 'link',
      reason: `${portText(runningPort)} passes BPDUs in one direction only`,
    })),
    ...stormUncertainties(domains),
    ...taggedReceivers.map((runningPort): Uncertainty => ({
      kind: 'vlans',
      reason: `${portText(runningPort)} gets standard BPDUs with a VLAN tag`,
    })),
  ];
}

export function stormUncertainties(domains: FloodDomains): Uncertainty[] {
  return domains.loopedSegments().map(({ treePorts: [treePort] }) => ({
    kind: 'storm',
    reason: `BPDUs${treePort ? ` from ${portText(treePort.runningPort)}` : ''} are flooded round a loop that no protocol breaks`,
  }));
}
