// Builds the graph on which spanning trees are elected. A `TreeBridge` or `TreePort` is one bridge's or one port's part
// in one tree. A LAN is a set of ports joined by cables and hubs alone. A segment is a set of ports that receive each
// other's BPDUs, so it spans several LANs where a bridge floods BPDUs.
import { carriesVlan, isPerVlan } from '@stplab/node/model';
import { type BridgeNode, UNTAGGED, vlansOf } from '@stplab/topology';
import { BpduSegments } from './bpdu-segments.ts';
import { addToSegment, addTreePort, newTreeBridge } from './election.ts';
import type { LabPorts } from './lans.ts';
import { portText, type RunningPort, type TreeBridge, type TreePort, type Uncertainty } from './model.ts';
import { regionKey, treeOfVlan } from './vlan-trees.ts';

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

/** Whether the port's bridge floods the BPDUs of a VLAN like other frames, because it runs no tree in that VLAN. */
export function floodsBpdus({ bridge: { config } }: RunningPort, vlan: number): boolean {
  return config.bpdus === 'flood' && treeOfVlan(config, vlan) === null;
}

export function hasVlanWithoutStp({ config }: BridgeNode): boolean {
  return config.protocol === 'none' || (isPerVlan(config.protocol) && config.vlans.some(({ stp }) => !stp));
}

/**
 * Groups into segments the ports that receive each other's IEEE BPDUs, which are untagged. Returns any reasons that the
 * bridges may not reach the predicted trees.
 */
export function joinIeeeSegments(treeBridges: TreeBridge[], { runningPorts }: LabPorts): Uncertainty[] {
  const segments = new BpduSegments();
  // On a port that carries VLAN 1, that VLAN's tree takes the untagged BPDUs, so they are not flooded in the native
  // VLAN.
  const goesToVlan1Tree = ({ bridge, port }: RunningPort, vlan: number): boolean =>
    vlan === port.untaggedVlan && carriesVlan(port, 1) && treeOfVlan(bridge.config, 1) !== null;
  for (const [bridge, bridgePorts] of runningPorts) {
    if (hasVlanWithoutStp(bridge))
      segments.addBridge(
        bridgePorts,
        (runningPort, vlan) => floodsBpdus(runningPort, vlan) && !goesToVlan1Tree(runningPort, vlan),
      );
  }
  for (const { treePorts } of treeBridges) {
    for (const treePort of treePorts) {
      const { lan, port } = treePort.runningPort;
      if (lan && !port.bpduFilter && usesIeeeBpdus(treePort)) addToSegment(treePort, segments.segment(lan, UNTAGGED));
    }
  }
  const taggedReceivers = segments.taggedWires.flatMap(({ lan, tag }) =>
    (segments.existingSegment(lan, tag) ? lan.runningPorts : []).filter(
      ({ bridge, port }) =>
        carriesVlan(port, tag) && (port.untaggedVlan === tag || treeOfVlan(bridge.config, tag) !== null),
    ),
  );
  // BPDU filter drops the BPDUs that a port receives, but not those that its bridge floods out through it.
  const oneWayPorts = [...runningPorts]
    .filter(([bridge]) => hasVlanWithoutStp(bridge))
    .flatMap(([, bridgePorts]) => bridgePorts)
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
    ...stormUncertainties(segments),
    ...taggedReceivers.map((runningPort): Uncertainty => ({
      kind: 'vlans',
      reason: `${portText(runningPort)} gets standard BPDUs with a VLAN tag`,
    })),
  ];
}

/** Returns a reason that the trees cannot be predicted for each segment whose BPDUs are flooded round a loop. */
export function stormUncertainties(segments: BpduSegments): Uncertainty[] {
  return segments.loopedSegments().map(({ treePorts: [treePort] }) => ({
    kind: 'storm',
    reason: `BPDUs${treePort ? ` from ${portText(treePort.runningPort)}` : ''} are flooded round a loop that no protocol breaks`,
  }));
}
