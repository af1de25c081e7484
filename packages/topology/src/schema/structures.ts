import * as z from 'zod';
import { listed, type Path, quote, refuse, suggestion } from '../lab-error.ts';
import { formatCount } from '../limits.ts';
import { normalized } from '../spelling.ts';
import type { Advice } from './advice.ts';
import { describeValue } from './values.ts';

/** The type of an object with one schema for each key of a document type, and no other keys. */
export type ShapeOf<Document> = Record<keyof Document, z.ZodType>;

const KEY_SYNONYMS = new Map([
  ['aging', 'ageing'],
  ['hellotime', 'hello'],
]);

/**
 * Returns the entries of a `Map` or an object, or undefined for anything else. Null counts as an empty map, since YAML
 * gives it for a key with nothing under it.
 */
export function entriesOf(value: unknown): [string, unknown][] | undefined {
  if (value === null) return [];
  if (typeof value !== 'object' || Array.isArray(value)) return undefined;
  const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  return entries.flatMap(([key, entry]) => (entry === undefined ? [] : [[String(key), entry]]));
}

function report(context: z.RefinementCtx, message: string, path: Path = []): never {
  context.addIssue({ code: 'custom', message, path: [...path] });
  return z.NEVER;
}

/**
 * A schema for a map with known keys, which may be in any letter case and have any separators. A null value becomes
 * undefined.
 */
export function keys<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
  advice?: Advice,
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const names = Object.keys(shape);
  const bySpelling = new Map(names.map((name) => [normalized(name), name]));
  const required = names.filter((name) => !(shape[name] instanceof z.ZodOptional));
  return z.preprocess(
    (value, context) => {
      const entries = entriesOf(value);
      if (!entries) return report(context, `${mismatch('a map of keys', advice?.example, value)}${spacingHint(value)}`);
      const result: Record<string, unknown> = {};
      for (const [key, entry] of entries) {
        const name = Object.hasOwn(shape, key)
          ? key
          : bySpelling.get(KEY_SYNONYMS.get(normalized(key)) ?? normalized(key));
        if (!name) return report(context, `unknown key${keyHint(key, entry, names, advice)}`, [key]);
        if (name in result) return report(context, `${quote(name)} is given twice, in two spellings`, [key]);
        result[name] = entry ?? undefined;
      }
      const missing = required.find((name) => result[name] === undefined);
      return missing ? report(context, `${quote(missing)} is missing`) : result;
    },
    z.strictObject(shape).meta({ type: ['object', 'null'] }),
  );
}

function mismatch(expected: string, example: string | undefined, value: unknown): string {
  // Text in place of a map may be the end of a pasted line such as `password: secret`, so it is not quoted.
  const found = typeof value === 'string' ? 'a single value' : describeValue(value);
  return `must be ${expected}${example ? `, such as ${example}` : ''}, not ${found}`;
}

function keyHint(key: string, entry: unknown, names: string[], advice: Advice | undefined): string {
  if (entry === null && /^\d/.test(key)) {
    return '; inside { } a comma ends a value, so put quotes round a list such as "10,20", and write 0.5 with a point';
  }
  const advised = advice?.byKey.get(normalized(key));
  if (advised) return `; ${advised}`;
  const offered = names.filter((name) => name !== '$schema');
  const known = offered.length > 0 ? `; the keys here are ${listed(offered, 'and', 30)}` : '; there are no keys here';
  return spacingHint(key) || suggestion(key, offered) || known;
}

function spacingHint(value: unknown): string {
  return typeof value === 'string' && /^[\w-]+([:=]\S| =| \d)/.test(value)
    ? '; write a colon and a space after a key'
    : '';
}

type AllOptional<Shape extends z.core.$ZodLooseShape> = { -readonly [Key in keyof Shape]: z.ZodOptional<Shape[Key]> };

export function optional<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
): AllOptional<z.core.util.Writeable<Shape>> {
  return z.object(shape).partial().shape;
}

/** A schema for a map whose keys the user chooses. It keeps the order in which they were written. */
export function mapOf<Key, Value>(
  key: z.ZodType<Key>,
  value: z.ZodType<Value>,
  example: string,
): z.ZodType<Map<Key, Value>> {
  return z.preprocess(
    (input, context) => {
      const entries = entriesOf(input);
      if (!entries) return report(context, mismatch('a map', example, input));
      const map = new Map<string, unknown>();
      for (const [text, entry] of entries) {
        const name = text.trim().normalize('NFC');
        if (map.has(name)) return report(context, 'is given twice', [text]);
        map.set(name, entry);
      }
      return map;
    },
    z.map(key, value),
  );
}

/**
 * A schema for a map whose keys are lists of numbers, such as `10-20`. The result has one entry for each number. Where
 * lists overlap, the shorter list wins.
 */
export function mapByNumber<Value extends object>(
  list: z.ZodType<number[]>,
  value: z.ZodType<Value>,
  example: string,
): z.ZodType<Record<string, Value>> {
  return mapOf(list, value, example).transform((map) => {
    const record: Record<string, Value> = {};
    for (const [numbers, entry] of [...map].sort(([a], [b]) => b.length - a.length)) {
      for (const number of numbers) record[number] = { ...record[number], ...entry };
    }
    return record;
  });
}

export function listOf<Item>(item: z.ZodType<Item>, most: number): z.ZodType<Item[]> {
  return z.preprocess((value, context) => {
    if (!Array.isArray(value))
      return report(context, `must be a list, with a dash before each entry, not ${describeValue(value)}`);
    return value.length > most ? report(context, `is over the limit of ${formatCount(most)} entries`) : value;
  }, z.array(item));
}

/** Wraps a schema so that a common mistake gets a message of its own. */
export function withMistakeMessage<Output>(
  isMistake: (value: unknown) => boolean,
  message: string,
  schema: z.ZodType<Output>,
): z.ZodType<Output> {
  return z.preprocess((value, context) => (isMistake(value) ? report(context, message) : value), schema);
}

/** The two forms of each `either` schema are kept here, so that the JSON Schema can show them. */
export const alternatives = new WeakMap<z.core.$ZodType, z.ZodType[]>();

/**
 * A schema for a value that has two forms. Unlike a union, it decides which form was meant, and reports only the
 * mistakes in that form.
 */
export function either<First, Second>(
  isFirst: (value: unknown) => boolean,
  first: z.ZodType<First>,
  second: z.ZodType<Second>,
): z.ZodType<First | Second> {
  const schema = z.unknown().transform((value, context) => {
    const result = isFirst(value) ? first.safeParse(value) : second.safeParse(value);
    if (result.success) return result.data;
    const { message, path } = firstIssue(result.error);
    return report(context, message, path);
  });
  alternatives.set(schema, [first, second]);
  return schema;
}

function firstIssue({ issues: [issue] }: z.ZodError): { message: string; path: Path } {
  const path = issue?.path.map((key) => (typeof key === 'number' ? key : String(key))) ?? [];
  return { message: issue?.message ?? 'is not valid', path };
}

export function parse<Output>(schema: z.ZodType<Output>, value: unknown, at: Path = []): Output {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { message, path } = firstIssue(result.error);
  return refuse([...at, ...path], message);
}
