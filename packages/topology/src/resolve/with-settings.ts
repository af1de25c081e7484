import { mergeKeys, portKey, withoutUndefined } from '@stplab/bridge-keys';
import type { BridgeKeys, PortKeys } from '../document.ts';
import type { BridgeNode, BridgeSettings, Lab } from '../lab.ts';
import { type Path, quote, refuse } from '../lab-error.ts';
import { farEnd, linksOf, nodeOf, portOf } from '../lookup.ts';
import { bridgeKeysSchema } from '../schema/bridge.ts';
import { checkSize } from '../schema/size.ts';
import { parse } from '../schema/structures.ts';
import { resolveBridge } from './bridge-config.ts';
import { requireBridge, requirePort } from './references.ts';

/** Returns the lab after a `set` step. No other bridge changes. */
export function withSettings(lab: Lab, bridge: string, settings: BridgeSettings): Lab {
  checkSize(settings);
  return withKeys(lab, requireBridge(lab, bridge, []), parse(bridgeKeysSchema, settings), []);
}

/** Does the same as `withSettings`, for settings that the schema has already parsed. */
export function withKeys(lab: Lab, bridge: BridgeNode, changes: BridgeKeys, path: Path): Lab {
  const ports = Object.entries(changes.ports ?? {}).map(([label, port]): [string, PortKeys] => {
    const at = [...path, 'ports', label];
    for (const key of ['number', 'channel', 'speed']) {
      if (key in port) refuse([...at, key], 'is part of the cabling, which cannot change while the lab runs');
    }
    const [{ link, side }] = requirePort(lab, bridge, label, at);
    const end = link.ends[side];
    return [portKey(end.label) === portKey(label) ? end.label : portOf(bridge, end.port).label, port];
  });
  const index = lab.bridges.indexOf(bridge);
  const keys = mergeKeys(bridge.keys, { ...changes, ports: Object.fromEntries(ports) });
  const changed = rebuildBridge(lab, bridge.name, index, keys, path);
  const { mac } = changed.config;
  const owner =
    lab.bridges.find((other) => other !== bridge && other.config.mac === mac) ??
    lab.hosts.find((host) => host.mac === mac);
  if (owner) refuse([...path, 'mac'], `is already the address of ${quote(owner.name)}`);
  checkTrunkHosts(lab, bridge, changed, path);
  return { ...lab, bridges: lab.bridges.with(index, changed) };
}

/**
 * A host with `vlans` is told once, at boot, whether untagged frames belong to one of its VLANs. This refuses a step
 * that would change the answer.
 */
function checkTrunkHosts(lab: Lab, before: BridgeNode, after: BridgeNode, path: Path): void {
  for (const attachment of linksOf(lab, before.name)) {
    const host = nodeOf(lab, farEnd(attachment).node);
    if (host.kind !== 'host' || !host.vlans) continue;
    const { port, label } = attachment.link.ends[attachment.side];
    const [was, is] = [portOf(before, port).untaggedVlan, portOf(after, port).untaggedVlan];
    if (host.vlans.includes(was) === host.vlans.includes(is)) continue;
    refuse(
      [...path, 'ports', label],
      `the untagged VLAN cannot move into or out of the "vlans" of ${quote(host.name)} while the lab runs`,
    );
  }
}

/** Resolves a bridge of the lab again, from other keys. */
export function rebuildBridge(lab: Lab, name: string, index: number, keys: BridgeKeys, path: Path): BridgeNode {
  const cables = linksOf(lab, name).map((attachment) => {
    const { label, port } = attachment.link.ends[attachment.side];
    return {
      label,
      port,
      speedBitsPerS: attachment.link.speedBitsPerS,
      faces: nodeOf(lab, farEnd(attachment).node).kind,
    };
  });
  return { kind: 'bridge', name, keys, config: resolveBridge(keys, { index, cables, labVlans: lab.vlans, path }) };
}

/** Returns the lab with some keys changed on every bridge. An undefined value removes its key. */
export function withBridgeKeys(lab: Lab, changes: (bridge: BridgeNode) => BridgeKeys): Lab {
  const bridges = lab.bridges.map((bridge, index) =>
    rebuildBridge(lab, bridge.name, index, withoutUndefined({ ...bridge.keys, ...changes(bridge) }), [
      'bridges',
      bridge.name,
    ]),
  );
  return { ...lab, bridges };
}
