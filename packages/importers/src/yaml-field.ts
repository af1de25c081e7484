import { LabError, normalized, type YamlValue } from '@stplab/topology';

type Path = (string | number)[];

/** Records what an importer has done with the values of one file. */
interface Usage {
  /** The keys of each map that the importer has looked up. */
  readKeys: Map<YamlValue, Set<string>>;
  /** The maps and lists that cannot change the result, whatever they hold. */
  ignored: Set<YamlValue | undefined>;
}

/**
 * One value in another tool's YAML file, with the path that leads to it. A missing value reads as empty, and keys match
 * in any letter case. Every lookup is recorded, so that `unreadPaths` can list the keys that nothing has read.
 */
export class YamlField {
  constructor(
    readonly value: YamlValue | undefined,
    readonly file: string,
    private readonly path: Path = [],
    private readonly usage: Usage = { readKeys: new Map(), ignored: new Set() },
  ) {}

  get present(): boolean {
    return this.value !== undefined;
  }

  get isMap(): boolean {
    return this.value instanceof Map;
  }

  get text(): string | undefined {
    return typeof this.value === 'string' ? this.value.trim() : undefined;
  }

  /** The text in lower case and without dashes or underscores, for comparing with a keyword. */
  get keyword(): string | undefined {
    return this.text === undefined ? undefined : normalized(this.text);
  }

  get flag(): boolean | undefined {
    if (this.keyword === undefined) return undefined;
    if (/^(true|yes|on)$/.test(this.keyword)) return true;
    return /^(false|no|off)$/.test(this.keyword) ? false : this.refuse('must be true or false');
  }

  number(min: number, max: number): number | undefined {
    if (this.text === undefined) return undefined;
    const value = /^\d[\d_]*(\.\d+)?$/.test(this.text) ? Number(this.text.replaceAll('_', '')) : NaN;
    return value >= min && value <= max ? value : this.refuse(`must be a number from ${min} to ${max}`);
  }

  get(key: string, ...innerKeys: string[]): YamlField {
    const map = this.value instanceof Map ? this.value : new Map<string, YamlValue>();
    const keyAsSpelled = map.has(key)
      ? key
      : ([...map.keys()].find((other) => normalized(other) === normalized(key)) ?? key);
    if (map.has(keyAsSpelled))
      this.usage.readKeys.set(map, (this.usage.readKeys.get(map) ?? new Set()).add(keyAsSpelled));
    const child = this.child(keyAsSpelled, map.get(keyAsSpelled));
    const [next, ...rest] = innerKeys;
    return next === undefined ? child : child.get(next, ...rest);
  }

  /** Returns the items of a list. A single value counts as a list of one. */
  items(): YamlField[] {
    if (Array.isArray(this.value)) return this.value.map((item, index) => this.child(index, item));
    return this.value ? [this] : [];
  }

  texts(): string[] {
    return this.items().flatMap((item) => item.text ?? []);
  }

  /** Returns the entries of a map. A list of names counts as a map with nothing under those names. */
  entries(): [string, YamlField][] {
    if (this.value instanceof Map) return [...this.value.keys()].map((key) => [key, this.get(key)]);
    return this.items().map((item) => [item.text ?? item.get('name').required(), item]);
  }

  required(): string {
    return this.text || this.refuse('is missing');
  }

  refuse(reason: string): never {
    throw new LabError(reason, { file: this.file, path: this.path });
  }

  /**
   * Keeps these keys of the map out of `unreadPaths`, so that the user is not warned of them. It is for keys that
   * cannot change the lab, or that have a warning of their own.
   */
  ignoreKeys(keys: readonly string[]): void {
    if (!(this.value instanceof Map)) return;
    const keysToIgnore = new Set(keys.map(normalized));
    for (const key of this.value.keys()) if (keysToIgnore.has(normalized(key))) this.get(key).ignore();
  }

  /** Keeps everything inside this value out of `unreadPaths`. */
  ignore(): void {
    if (typeof this.value === 'object') this.usage.ignored.add(this.value);
  }

  /** Returns the path of every key inside this value that holds something, and was neither read nor ignored. */
  unreadPaths(): Path[] {
    const { value, usage } = this;
    if (usage.ignored.has(value)) return [];
    if (Array.isArray(value)) return this.items().flatMap((item) => item.unreadPaths());
    if (!(value instanceof Map)) return [];
    return [...value].flatMap(([key, entry]) => {
      if (usage.readKeys.get(value)?.has(key)) return this.child(key, entry).unreadPaths();
      return isEmpty(entry) ? [] : [[...this.path, key]];
    });
  }

  private child(key: string | number, value: YamlValue | undefined): YamlField {
    return new YamlField(value, this.file, [...this.path, key], this.usage);
  }
}

function isEmpty(value: YamlValue): boolean {
  return value === null || (value instanceof Map ? value.size : value.length) === 0;
}

/** Returns the value of a key from the first of `layers` that has one. */
export function firstOf(layers: YamlField[], key: string, ...innerKeys: string[]): YamlField {
  const values = layers.map((layer) => layer.get(key, ...innerKeys));
  const found = values.find(({ value }) => value !== undefined && value !== null);
  return found ?? new YamlField(undefined, layers[0]?.file ?? '');
}
