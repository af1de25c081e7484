import * as z from 'zod';
import { bridgeKeysSchema } from './bridge.ts';
import { labSchema } from './lab.ts';
import { alternatives } from './structures.ts';

/**
 * Returns the lab file's JSON Schema, for editors. It describes the usual spelling of each key and value, though the
 * loader takes others too.
 */
export function labJsonSchema(): Record<string, unknown> {
  return { $schema: 'http://json-schema.org/draft-07/schema#', title: 'stplab lab file', ...convert(labSchema) };
}

function convert(schema: z.core.$ZodType): z.core.JSONSchema.BaseSchema {
  const converted = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }) => {
      const forms = alternatives.get(zodSchema);
      if (forms) Object.assign(jsonSchema, { anyOf: forms.map(convert) });
      if (Object.is(zodSchema, bridgeKeysSchema) && schema !== bridgeKeysSchema) {
        Object.assign(jsonSchema, withNulls(convert(bridgeKeysSchema)));
      }
      if (zodSchema instanceof z.ZodMap) {
        Object.assign(jsonSchema, { type: ['object', 'null'], additionalProperties: convert(zodSchema.valueType) });
      }
    },
  });
  delete converted.$schema;
  return { ...converted };
}

/** In a `set` step, null restores a key's default. */
function withNulls(schema: z.core.JSONSchema.BaseSchema): z.core.JSONSchema.BaseSchema {
  const { properties, additionalProperties: entries } = schema;
  if (typeof entries === 'object') return { ...schema, additionalProperties: withNulls(entries) };
  if (!properties) return { anyOf: [schema, { type: 'null' }] };
  const nullable = Object.entries(properties).map(([key, value]) => [
    key,
    typeof value === 'object' ? withNulls(value) : value,
  ]);
  return { ...schema, properties: Object.fromEntries(nullable) };
}
