/**
 * Saves the state of every object that can be reached from a root, and can restore it in place any number of times. It
 * cannot see into closures, weak collections or frozen objects, so a node must not keep changing state in those.
 */
export class Snapshot {
  private readonly records: { live: Record<string, unknown>; values: unknown[] }[] = [];
  private readonly lists: { live: unknown[]; values: unknown[] }[] = [];
  private readonly maps: { live: Map<unknown, unknown>; keys: unknown[]; values: unknown[] }[] = [];
  private readonly sets: { live: Set<unknown>; values: unknown[] }[] = [];
  private readonly tables: { live: Int32Array; values: Int32Array }[] = [];

  /**
   * `constants` are objects that never change. They are left out, as is anything that can be reached only through them.
   */
  constructor(root: object, constants: Iterable<object> = []) {
    const seen = new Set(constants);
    visit(root, seen, (object) => this.save(object));
  }

  restore(): void {
    for (const { live, values } of this.records) {
      let index = 0;
      for (const key in live) {
        const value = values[index++];
        if (live[key] !== value) live[key] = value;
      }
    }
    for (const { live, values } of this.lists) {
      if (live.length !== values.length) live.length = values.length;
      for (let index = 0; index < values.length; index++) live[index] = values[index];
    }
    for (const { live, keys, values } of this.maps) {
      if (live.size === keys.length && startsWith(live.keys(), keys) && startsWith(live.values(), values)) continue;
      live.clear();
      keys.forEach((key, index) => live.set(key, values[index]));
    }
    for (const { live, values } of this.sets) {
      if (live.size === values.length && startsWith(live.values(), values)) continue;
      live.clear();
      for (const value of values) live.add(value);
    }
    for (const { live, values } of this.tables) live.set(values);
  }

  private save(live: object): void {
    if (Array.isArray(live)) this.lists.push({ live, values: [...live] });
    else if (live instanceof Map) this.maps.push({ live, keys: [...live.keys()], values: [...live.values()] });
    else if (live instanceof Set) this.sets.push({ live, values: [...live] });
    else if (live instanceof Int32Array) this.tables.push({ live, values: live.slice() });
    else if (isRecord(live)) this.records.push({ live, values: Object.values(live) });
  }
}

function startsWith(items: Iterator<unknown>, values: readonly unknown[]): boolean {
  return values.every((value) => items.next().value === value);
}

/**
 * Whether an object's properties must be saved. Byte arrays are skipped, because a frame never changes once it is sent.
 */
function isRecord(object: object): object is Record<string, unknown> {
  return !ArrayBuffer.isView(object);
}

function visit(root: object, seen: Set<object>, take: (object: object) => void): void {
  const waiting: unknown[] = [root];
  while (waiting.length > 0) {
    const object = waiting.pop();
    if (typeof object !== 'object' || object === null || seen.has(object)) continue;
    seen.add(object);
    if (isRecord(object) && Object.isFrozen(object)) continue;
    take(object);
    if (object instanceof Map) for (const [key, value] of object) waiting.push(key, value);
    else if (object instanceof Set) for (const value of object) waiting.push(value);
    else if (isRecord(object)) for (const value of Object.values(object)) waiting.push(value);
  }
}
