import type { RunningBridge, RunningPort } from '@stplab/switch-config/cisco';
import { type BridgeNode, farEnd, type Lab, linksOf, nodeOf, portOf } from '@stplab/topology';

/** Describes a lab's bridge and its cabling in the form that the Cisco commands work on. */
export function runningBridge(lab: Lab, bridge: BridgeNode): RunningBridge {
  const ports = new Map<number, RunningPort>();
  for (const attachment of linksOf(lab, bridge.name)) {
    const [near, far] = [attachment.link.ends[attachment.side], farEnd(attachment)];
    const neighbour = nodeOf(lab, far.node);
    const port = ports.get(near.port) ?? {
      config: portOf(bridge, near.port),
      members: [],
      facesHost: neighbour.kind === 'host',
      facesTrunk: neighbour.kind === 'bridge' && portOf(neighbour, far.port).trunk !== null,
    };
    if (near.label !== port.config.label) port.members.push(near.label);
    ports.set(near.port, port);
  }
  return {
    name: bridge.name,
    keys: bridge.keys,
    config: bridge.config,
    ports: [...ports.values()],
    labVlans: lab.vlans,
  };
}
