/** A union-find structure: it sorts keys into groups, and merges groups on request. */
export class DisjointSets<Key> {
  private readonly parents = new Map<Key, Key>();

  /** Returns the key that represents the group of this key. */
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

  /**
   * Merges the groups of two keys. Returns false if they were one group already, so that an edge between them closes a
   * cycle.
   */
  join(a: Key, b: Key): boolean {
    const [rootA, rootB] = [this.find(a), this.find(b)];
    if (rootA !== rootB) this.parents.set(rootB, rootA);
    return rootA !== rootB;
  }
}
