import type { YamlValue } from '@stplab/topology';
import { YamlField } from '../yaml-field.ts';

const MAX_KEY_PARTS = 8;

/** Expands netlab's dotted keys, in which `stp.priority: 1` means `stp: { priority: 1 }`. */
export function withoutDottedKeys(file: YamlField): YamlField {
  return new YamlField(expanded(file.value ?? null), file.file);
}

function expanded(value: YamlValue): YamlValue {
  if (Array.isArray(value)) return value.map(expanded);
  if (!(value instanceof Map)) return value;
  const result = new Map<string, YamlValue>();
  for (const [key, entry] of value) {
    const [first = '', ...deeper] = key.split('.', MAX_KEY_PARTS);
    const nested = deeper.reduceRight<YamlValue>((inner, part) => new Map([[part, inner]]), expanded(entry));
    merge(result, first, nested);
  }
  return result;
}

function merge(into: Map<string, YamlValue>, key: string, value: YamlValue): void {
  const earlier = into.get(key);
  if (earlier instanceof Map && value instanceof Map) for (const [inner, entry] of value) merge(earlier, inner, entry);
  else into.set(key, value);
}
