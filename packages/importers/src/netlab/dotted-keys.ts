import type { YamlValue } from '@stplab/topology';
import { YamlField } from '../yaml-field.ts';

const MAX_KEY_PARTS = 8;

/** Expands netlab's dotted keys, in which `stp.priority: 1` means `stp: { priority: 1 }`. */
export function expandDottedKeys(file: YamlField): YamlField {
  return new YamlField(expandValue(file.value ?? null), file.file);
}

function expandValue(value: YamlValue): YamlValue {
  if (Array.isArray(value)) return value.map(expandValue);
  if (!(value instanceof Map)) return value;
  const result = new Map<string, YamlValue>();
  for (const [key, entry] of value) {
    const [first = '', ...innerKeys] = key.split('.', MAX_KEY_PARTS);
    const nested = innerKeys.reduceRight<YamlValue>((inner, part) => new Map([[part, inner]]), expandValue(entry));
    merge(result, first, nested);
  }
  return result;
}

function merge(into: Map<string, YamlValue>, key: string, value: YamlValue): void {
  const existingValue = into.get(key);
  if (existingValue instanceof Map && value instanceof Map)
    for (const [inner, entry] of value) merge(existingValue, inner, entry);
  else into.set(key, value);
}
