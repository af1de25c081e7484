import { YamlField } from '../yaml-field.ts';
import { Groups } from './groups.ts';
import type { NetlabNode } from './nodes.ts';

/** The first id that netlab gives to a VLAN that has no `id` key. */
const FIRST_AUTOMATIC_ID = 1000;
/** The first id that netlab gives to the VLANs that it creates for links with a `bridge` node. */
const FIRST_INTERNAL_ID = 100;

/** The VLANs of a topology, by name. */
export class Vlans {
  readonly ids = new Map<string, number>();
  readonly groups: Groups;
  /** The VLAN that a node with the role `bridge` puts its ports in, unless they name another. */
  readonly defaultName: string;
  private readonly takenIds = new Set<number>();
  private nextInternalId = FIRST_INTERNAL_ID;

  constructor(
    private readonly file: YamlField,
    private readonly nodes: NetlabNode[],
  ) {
    this.groups = new Groups(file, 'vlan');
    const defaultVlan = file.get('defaults', 'const', 'bridge', 'default_vlan');
    this.defaultName = defaultVlan.get('name').text ?? 'br_default';
    const definitions = this.definitions();
    for (const [name, vlan] of definitions) this.assign(name, vlan.get('id').number(1, 4094));
    const defaultId = defaultVlan.get('id').number(1, 4094) ?? 1;
    if (nodes.some(({ role }) => role === 'bridge')) this.assign(this.defaultName, defaultId);
    let next = FIRST_AUTOMATIC_ID;
    for (const [name] of definitions) {
      while (this.takenIds.has(next)) next++;
      this.assign(name, next);
    }
  }

  /** Returns every definition of a VLAN: in the topology, on a node, in a node group, or created by a VLAN group. */
  definitions(): [name: string, definition: YamlField][] {
    const places = new Map([this.file, ...this.nodes.flatMap(({ layers }) => layers)].map((one) => [one.value, one]));
    const autoCreatedVlans = this.groups.createdMembers.map((name): [string, YamlField] => [
      name,
      new YamlField(null, this.file.file),
    ]);
    const [global = [], ...local] = [...places.values()].map((place) => place.get('vlans').entries());
    return [...global, ...autoCreatedVlans, ...local.flat()];
  }

  /** Returns the YAML maps that hold a VLAN's settings on one node, highest precedence first. */
  layersOf(name: string, node: NetlabNode): YamlField[] {
    return [...[...node.layers, this.file].map((layer) => layer.get('vlans', name)), ...this.groups.layersOf(name)];
  }

  /** Creates the VLAN for one link with a `bridge` node, and returns its name. */
  addInternal(): string {
    while (this.takenIds.has(this.nextInternalId)) this.nextInternalId++;
    const name = `br_vlan_${this.nextInternalId}`;
    this.assign(name, this.nextInternalId);
    return name;
  }

  private assign(name: string, id: number | undefined): void {
    if (id === undefined || this.ids.has(name)) return;
    this.ids.set(name, id);
    this.takenIds.add(id);
  }
}
