import { formatNumberList, vlanListText, withoutUndefined } from '@stplab/bridge-keys';
import type { BridgeDocument, BridgeKeys, PortDocument, PortKeys } from '../document.ts';
import { append } from '../lookup.ts';

/** Merges the VLANs or instances that have equal settings into one entry, with a key such as `1,3,5-9`. */
function groupEqualEntries<Keys>(record: Record<string, Keys> | undefined): Record<string, Keys> | undefined {
  if (!record) return undefined;
  const groups = new Map<string, [number, Keys][]>();
  for (const [id, keys] of Object.entries(record)) append(groups, JSON.stringify(keys), [Number(id), keys]);
  return Object.fromEntries(
    [...groups.values()].flatMap((group) =>
      group.slice(0, 1).map(([, keys]) => [formatNumberList(group.map(([id]) => id)), keys]),
    ),
  );
}

function mapValues<From, To>(
  record: Record<string, From> | undefined,
  change: (value: From) => To,
): Record<string, To> | undefined {
  return record && Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

function portDocument(keys: PortKeys): PortDocument {
  const trunk = Array.isArray(keys.trunk) ? vlanListText(keys.trunk) : keys.trunk;
  return withoutUndefined({
    ...keys,
    trunk,
    vlans: groupEqualEntries(keys.vlans),
    instances: groupEqualEntries(keys.instances),
  });
}

/** Returns a bridge's settings in the form that is written to a lab file. */
export function bridgeDocument({ vlans, mst, ports, ...keys }: BridgeKeys): BridgeDocument {
  const instances = mapValues(mst?.instances, (instance) =>
    withoutUndefined({ ...instance, vlans: instance.vlans && vlanListText(instance.vlans) }),
  );
  return withoutUndefined({
    ...keys,
    vlans: groupEqualEntries(vlans),
    mst: mst && withoutUndefined({ ...mst, instances }),
    ports: mapValues(ports, portDocument),
  });
}

/** Moves the keys that are the same on every bridge into the defaults. */
export function withDefaults(bridges: BridgeDocument[]): { defaults: BridgeDocument; bridges: BridgeDocument[] } {
  const entries = bridges.map((bridge) => new Map<string, unknown>(Object.entries(bridge)));
  const [first, ...others] = entries;
  const shared = [...(first ?? [])].filter(([key, value]) => {
    const text = JSON.stringify(value);
    return others.length > 0 && key !== 'ports' && others.every((other) => JSON.stringify(other.get(key)) === text);
  });
  for (const bridgeKeys of entries) for (const [key] of shared) bridgeKeys.delete(key);
  return { defaults: Object.fromEntries(shared), bridges: entries.map((bridgeKeys) => Object.fromEntries(bridgeKeys)) };
}
