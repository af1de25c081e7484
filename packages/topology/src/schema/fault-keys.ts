import { isDeepStrictEqual } from 'node:util';
import { type AnyFault, FAULTS, type ValueType } from '@stplab/faults';
import type * as z from 'zod';
import * as value from './values.ts';

function schemaOf(wanted: ValueType): z.ZodType<number> {
  switch (wanted.type) {
    case 'duration':
      return wanted.leastMs === undefined ? value.duration : value.durationFrom(wanted.leastMs);
    case 'percentage':
      return value.probability;
    case 'bit-rate':
      return value.bitRate;
    case 'whole':
    case 'decimal':
      return value[wanted.type](wanted.least, wanted.most);
  }
}

/** Returns a schema for each of a fault's keys. */
export function shapeOfKeys<Keys extends AnyFault['keys']>(keys: Keys): Record<keyof Keys, z.ZodType<number>> {
  const entries = Object.entries(keys).map(([key, { value: wanted }]) => [key, schemaOf(wanted)]);
  return Object.fromEntries(entries);
}

/** Returns the schemas of all the faults' keys. A step has one schema, so faults that share a key must agree on its type. */
export function shapeOfAllKeys(): Record<string, z.ZodType<number>> {
  const all: AnyFault['keys'] = {};
  for (const { name, keys } of FAULTS) {
    for (const [key, own] of Object.entries(keys)) {
      all[key] ??= own;
      if (!isDeepStrictEqual(all[key].value, own.value)) {
        throw new TypeError(`the key "${key}" of the fault "${name}" has another type in another fault`);
      }
    }
  }
  return shapeOfKeys(all);
}
