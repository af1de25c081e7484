// A port agent is a per-port feature, such as BPDU guard. Each agent declares its own keys for the lab file, and this
// file builds their schemas.
import { withoutUndefined } from '@stplab/bridge-keys';
import { type AgentKeys, agentKeysAt, type KeyPlace, type ValueType } from '@stplab/node/model';
import type * as z from 'zod';
import { keys, optional } from './structures.ts';
import * as value from './values.ts';

type AgentShape<Keys> = { [Name in keyof Keys]-?: z.ZodType<NonNullable<Keys[Name]>> };

/** Returns a schema for each key that the port agents declare for a bridge, a port or a link. */
export function agentShape<Place extends KeyPlace>(place: Place): AgentShape<AgentKeys<Place>> {
  const entries = agentKeysAt(place).map(([name, type]) => [name, schemaOf(type)]);
  return Object.fromEntries(entries);
}

function schemaOf(type: ValueType): z.ZodType {
  switch (type.type) {
    case 'flag':
      return value.flag;
    case 'choice':
      return value.choice(...type.choices.map((choice) => [choice] as const));
    case 'whole':
      return value.whole(type.min, type.max);
    case 'seconds':
      return value.seconds(type.min, type.max);
    case 'map': {
      const fields = Object.entries(type.fields).map(([name, field]) => [name, schemaOf(field)] as const);
      return keys(optional(Object.fromEntries(fields))).transform(withoutUndefined);
    }
  }
}
