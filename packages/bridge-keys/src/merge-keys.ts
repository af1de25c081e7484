import type { BridgeKeys, MstKeys, PortKeys } from './keys.ts';

// These functions merge two layers of a bridge's settings, such as the lab's defaults (lower) and the bridge's own keys
// (upper). The upper layer wins. A key that is present but undefined in the upper layer was written as null, and
// removes the lower layer's value.

/** Looks up a key that a user chose. It ignores inherited properties, so `constructor` is an ordinary key. */
export function ownValue<Value>(record: Partial<Record<string, Value>> | undefined, key: string): Value | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Returns a copy without the undefined keys, so that equal labs are equal objects. */
export function withoutUndefined<Keys extends object>(keys: Keys): Keys {
  const result = { ...keys };
  for (const key in result) if (result[key] === undefined) Reflect.deleteProperty(result, key);
  return result;
}

function mergeFlat<Keys extends object>(lower: Keys | undefined, upper: Keys): Keys {
  return withoutUndefined({ ...lower, ...upper });
}

function mergeRecords<Keys>(
  lower: Record<string, Keys> | undefined,
  upper: Record<string, Keys> | undefined,
  merge: (lower: Keys | undefined, upper: Keys) => Keys,
): Record<string, Keys> | undefined {
  if (!upper) return lower;
  const record = { ...lower };
  for (const [key, entry] of Object.entries(upper)) record[key] = merge(ownValue(lower, key), entry);
  return undefinedIfEmpty(record);
}

/** Returns the object, or undefined if it has no keys. */
export function undefinedIfEmpty<Keys extends object>(keys: Keys): Keys | undefined {
  return Object.keys(keys).length > 0 ? keys : undefined;
}

export function mergePortKeys(lower: PortKeys | undefined, upper: PortKeys): PortKeys {
  return mergeFlat(lower, {
    ...upper,
    vlans: mergeRecords(lower?.vlans, upper.vlans, mergeFlat),
    instances: mergeRecords(lower?.instances, upper.instances, mergeFlat),
  });
}

function mergeMst(lower: MstKeys | undefined, upper: MstKeys): MstKeys {
  return mergeFlat(lower, { ...upper, instances: mergeRecords(lower?.instances, upper.instances, mergeFlat) });
}

/** Merges two layers of bridge keys. Both layers must spell each port's label in the same way. */
export function mergeKeys(lower: BridgeKeys, upper: BridgeKeys): BridgeKeys {
  const ports = Object.entries(mergeRecords(lower.ports, upper.ports, mergePortKeys) ?? {});
  const merged = mergeFlat(lower, {
    ...upper,
    vlans: mergeRecords(lower.vlans, upper.vlans, mergeFlat),
    mst: upper.mst ? undefinedIfEmpty(mergeMst(lower.mst, upper.mst)) : lower.mst,
    ports: undefinedIfEmpty(Object.fromEntries(ports.filter(([, port]) => undefinedIfEmpty(port)))),
  });
  if (typeof upper.uplinkfast === 'object' && upper.uplinkfast.rate === undefined) merged.uplinkfast = true;
  return merged;
}
