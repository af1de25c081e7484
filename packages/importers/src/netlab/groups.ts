import { append } from '@stplab/topology';
import type { YamlField } from '../yaml-field.ts';
import { isPattern, namesMatching } from './member-patterns.ts';

/** netlab has the same limit. */
const MAX_GROUP_DEPTH = 100;

/** A group, which both the topology and its `defaults` may define. */
export interface Group {
  name: string;
  members: string[];
  /** The YAML maps that hold the settings which the group gives its members, highest precedence first. */
  layers: YamlField[];
}

/** The groups of one type in a topology. They give settings to nodes or to VLANs, and may contain other groups. */
export class Groups {
  readonly byName = new Map<string, Group>();
  /** The members that netlab creates because a group asks for it with `_auto_create`. */
  readonly createdMembers: string[];
  private readonly parents = new Map<string, string[]>();
  private readonly ranks: Map<string, number>;

  constructor(file: YamlField, type: 'node' | 'vlan') {
    const sections = [file.get('groups'), file.get('defaults', 'groups')];
    const createsAll = sections.some((section) => section.get('_auto_create').flag);
    const autoCreatedNames: string[] = [];
    const memberFields = new Map<string, YamlField[]>();
    for (const [name, definition] of sections.flatMap((section) => section.entries())) {
      const ownType = definition.get('type').keyword ?? 'node';
      if (ownType === 'vrf') definition.ignore();
      if (name.startsWith('_') || ownType !== type) continue;
      const members = definition.isMap ? definition.get('members') : definition;
      if (definition.get('_auto_create').flag || createsAll) autoCreatedNames.push(...members.texts());
      if (!memberFields.get(name)?.length) memberFields.set(name, members.items());
      const layers = [...(this.byName.get(name)?.layers ?? []), definition, definition.get('node_data')];
      this.byName.set(name, { name, members: [], layers });
    }
    this.createdMembers = autoCreatedNames.filter((member) => !this.byName.has(member) && !isPattern(member));

    const names = [
      ...file
        .get(`${type}s`)
        .entries()
        .map(([name]) => name),
      ...this.createdMembers,
    ];
    for (const group of this.byName.values()) {
      group.members = (memberFields.get(group.name) ?? []).flatMap((field) => {
        const member = field.required();
        return isPattern(member) ? namesMatching(member, names, field) : member;
      });
      for (const member of group.members) append(this.parents, member, group.name);
    }
    this.ranks = this.rankGroups();
  }

  /**
   * Returns the settings that a member gets from its groups, from `extraGroups` and from the groups that contain any of
   * those, highest precedence first.
   */
  layersOf(member: string, extraGroups: string[] = []): YamlField[] {
    const names = new Set([...extraGroups, ...(this.parents.get(member) ?? [])]);
    // A set's iterator also visits the names that are added during the loop.
    for (const name of names) for (const parent of this.parents.get(name) ?? []) names.add(parent);
    const rankOf = (name: string): number => this.ranks.get(name) ?? this.ranks.size;
    return [...names].sort((a, b) => rankOf(a) - rankOf(b)).flatMap((name) => this.byName.get(name)?.layers ?? []);
  }

  /**
   * Ranks the groups as netlab's `reverse_topsort` does: each pass goes through the groups alphabetically, and gives
   * the next rank to each group whose subgroups all have ranks. Where two groups set the same key, the lower rank wins.
   */
  private rankGroups(): Map<string, number> {
    const ranks = new Map<string, number>();
    let unrankedGroups = [...this.byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    for (let pass = 0; pass < MAX_GROUP_DEPTH && unrankedGroups.length > 0; pass++) {
      for (const { name, members } of unrankedGroups) {
        if (members.every((member) => !this.byName.has(member) || ranks.has(member))) ranks.set(name, ranks.size);
      }
      unrankedGroups = unrankedGroups.filter(({ name }) => !ranks.has(name));
    }
    unrankedGroups[0]?.layers[0]?.refuse('contains itself, or groups that are nested too deeply');
    return ranks;
  }
}
