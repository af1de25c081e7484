/** Union-find over any keys. */
export class DisjointSets<Key> {
  private readonly parents = new Map<Key, Key>();

  find(key: Key): Key {
    let root = key;
    for (let parent = this.parents.get(root); parent !== undefined; parent = this.parents.get(root)) root = parent;
    for (let at = key; at !== root;) {
      const parent = this.parents.get(at) ?? root;
      this.parents.set(at, root);
      at = parent;
    }
    return root;
  }

  /** Returns false if the two were already together, so that the new edge closes a cycle. */
  join(a: Key, b: Key): boolean {
    const [rootA, rootB] = [this.find(a), this.find(b)];
    if (rootA !== rootB) this.parents.set(rootB, rootA);
    return rootA !== rootB;
  }
}
