/**
 * Saves the state of every object that can be reached from a root, and can restore it in place any number of times. It
 * cannot see into closures, weak collections or frozen objects, so a node must not keep changing state in those.
 */
export class Snapshot {
  private readonly records: { target: Record<string, unknown>; values: unknown[] }[] = [];
  private readonly lists: { target: unknown[]; values: unknown[] }[] = [];
  private readonly maps: { target: Map<unknown, unknown>; keys: unknown[]; values: unknown[] }[] = [];
  private readonly sets: { target: Set<unknown>; values: unknown[] }[] = [];
  private readonly tables: { target: Int32Array; values: Int32Array }[] = [];

  /**
   * `constants` are objects that never change. They are left out, as is anything that can be reached only through them.
   */
  constructor(root: object, constants: Iterable<object> = []) {
    const seen = new Set(constants);
    visit(root, seen, (object) => this.save(object));
  }

  restore(): void {
    for (const { target, values } of this.records) {
      let index = 0;
      for (const key in target) {
        const value = values[index++];
        if (target[key] !== value) target[key] = value;
      }
    }
    for (const { target, values } of this.lists) {
      if (target.length !== values.length) target.length = values.length;
      for (let index = 0; index < values.length; index++) target[index] = values[index];
    }
    for (const { target, keys, values } of this.maps) {
      if (target.size === keys.length && startsWith(target.keys(), keys) && startsWith(target.values(), values))
        continue;
      target.clear();
      keys.forEach((key, index) => target.set(key, values[index]));
    }
    for (const { target, values } of this.sets) {
      if (target.size === values.length && startsWith(target.values(), values)) continue;
      target.clear();
      for (const value of values) target.add(value);
    }
    for (const { target, values } of this.tables) target.set(values);
  }

  private save(target: object): void {
    if (Array.isArray(target)) this.lists.push({ target, values: [...target] });
    else if (target instanceof Map) this.maps.push({ target, keys: [...target.keys()], values: [...target.values()] });
    else if (target instanceof Set) this.sets.push({ target, values: [...target] });
    else if (target instanceof Int32Array) this.tables.push({ target, values: target.slice() });
    else if (isRecord(target)) this.records.push({ target, values: Object.values(target) });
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
  const toVisit: unknown[] = [root];
  while (toVisit.length > 0) {
    const object = toVisit.pop();
    if (typeof object !== 'object' || object === null || seen.has(object)) continue;
    seen.add(object);
    if (isRecord(object) && Object.isFrozen(object)) continue;
    take(object);
    if (object instanceof Map) for (const [key, value] of object) toVisit.push(key, value);
    else if (object instanceof Set) for (const value of object) toVisit.push(value);
    else if (isRecord(object)) for (const value of Object.values(object)) toVisit.push(value);
  }
}
