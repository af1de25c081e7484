// These types describe, as plain data, the values that configure a port agent (a per-port feature such as BPDU guard).
// The lab file's schema and the schema of a node's commands are both built from them.

export type ScalarType =
  | { readonly type: 'flag' }
  | { readonly type: 'choice'; readonly choices: readonly string[] }
  | { readonly type: 'whole'; readonly min: number; readonly max: number }
  /** Whole seconds, which a lab file may write as `30` or `30s`. */
  | { readonly type: 'seconds'; readonly min: number; readonly max: number };

export type ValueType = ScalarType | { readonly type: 'map'; readonly fields: Readonly<Record<string, ScalarType>> };

type ScalarOf<Type, Seconds> = Type extends { choices: readonly (infer Choice)[] }
  ? Choice
  : Type extends { type: 'flag' }
    ? boolean
    : Type extends { type: 'seconds' }
      ? Seconds
      : number;

/** The TypeScript type of a setting in a node's configuration, where a map has all its fields. */
export type SettingOf<Type> = Type extends { fields: infer Fields }
  ? { -readonly [Name in keyof Fields]: ScalarOf<Fields[Name], number> }
  : ScalarOf<Type, number>;

/** The TypeScript type of a key's value in a lab file, where a map may leave fields out. */
export type KeyValueOf<Type, Seconds> = Type extends { fields: infer Fields }
  ? { -readonly [Name in keyof Fields]?: ScalarOf<Fields[Name], Seconds> }
  : ScalarOf<Type, Seconds>;

/** Where a key may be written in a lab file. A key on a link sets the port key of the same name at both ends. */
export type KeyPlace = 'bridge' | 'port' | 'link';

export interface KeyDefinition {
  readonly value: ValueType;
  readonly on: readonly ['bridge'] | readonly ['port', ...KeyPlace[]];
}

export type KeyDefinitions = Readonly<Record<string, KeyDefinition>>;

/** The keys among `Keys` that may be written at `Place` in a lab file, with the types of their values. */
export type KeysAt<Keys extends KeyDefinitions, Place extends KeyPlace, Seconds = number> = {
  -readonly [Name in keyof Keys as Place extends Keys[Name]['on'][number] ? Name : never]?: KeyValueOf<
    Keys[Name]['value'],
    Seconds
  >;
};
