import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A closet is an access switch. A block is a pair of distribution switches and the closets below them. */
const CLOSETS_PER_BLOCK = 14;
const USERS_PER_CLOSET = 48;

export interface CampusShape {
  switches: number;
  vlans: number;
  mode: 'rapid-pvst' | 'pvst' | 'mst';
  /** If true, the uplinks of an access switch (a wiring closet) allow only the VLANs of its users. */
  pruned?: boolean;
  /** If true, no two access switches have the same VLANs, uplink costs or edge settings. */
  varied?: boolean;
}

/** Writes the IOS configurations and the cabling list of a three-tier campus. Both cores are gateways. */
export function writeCampus(folder: string, shape: CampusShape): void {
  const campus = new Campus(shape);
  const cores = [campus.addSwitch('core1', [4096, 8192]), campus.addSwitch('core2', [8192, 4096])];
  campus.addTrunk(cores);
  cores.forEach((name, index) => campus.addGateways(name, index));
  for (let block = 1, closets = 0; campus.switches.size + 3 <= shape.switches; block++) {
    const pair = [campus.addSwitch(`dist${block}a`, [16384, 20480]), campus.addSwitch(`dist${block}b`, [20480, 16384])];
    campus.addTrunk(pair);
    for (const name of pair) for (const core of cores) campus.addTrunk([name, core]);
    for (let closet = 1; closet <= CLOSETS_PER_BLOCK && campus.switches.size < shape.switches; closet++) {
      campus.addCloset(`acc${block}-${closet}`, closets++, pair);
    }
  }
  mkdirSync(folder, { recursive: true });
  for (const [name, lines] of campus.switches) writeFileSync(join(folder, `${name}.cfg`), `${lines.join('\n')}\nend\n`);
  writeFileSync(join(folder, 'cabling.txt'), `${campus.cables.join('\n')}\n`);
}

class Campus {
  readonly switches = new Map<string, string[]>();
  readonly cables: string[] = [];
  private readonly trunkCounts = new Map<string, number>();
  private readonly vlans: number[];

  constructor(private readonly shape: CampusShape) {
    this.vlans = Array.from({ length: shape.vlans }, (_, index) => 101 + index);
  }

  /**
   * Adds a switch. `priorities` holds its bridge priority for the lower half of the VLANs, and then for the upper half.
   */
  addSwitch(name: string, priorities: readonly number[] = []): string {
    const { vlans, shape } = this;
    const range = (vlanIds: number[]): string => `${vlanIds[0]}-${vlanIds.at(-1)}`;
    const [lower, upper] = [range(vlans.slice(0, vlans.length / 2)), range(vlans.slice(vlans.length / 2))];
    const lines = [`hostname ${name}`, 'vtp mode transparent', `spanning-tree mode ${shape.mode}`];
    if (shape.mode === 'mst') {
      lines.push('spanning-tree mst configuration', ' name campus', ' revision 1');
      lines.push(` instance 1 vlan ${lower}`, ` instance 2 vlan ${upper}`);
    }
    const trees = shape.mode === 'mst' ? ['mst 0-1', 'mst 2'] : [`vlan 1,${lower}`, `vlan ${upper}`];
    lines.push(...priorities.map((priority, index) => `spanning-tree ${trees[index]} priority ${priority}`));
    this.switches.set(name, [...lines, `vlan ${range(vlans)}`]);
    return name;
  }

  addTrunk(ends: readonly string[], settings: readonly string[] = []): void {
    const ports = ends.map((name) => {
      const number = (this.trunkCounts.get(name) ?? 0) + 1;
      this.trunkCounts.set(name, number);
      this.addInterface(name, `TenGigabitEthernet1/1/${number}`, ['switchport mode trunk', ...settings]);
      return `${name}:TenGigabitEthernet1/1/${number}`;
    });
    this.cables.push(ports.join(' '));
  }

  addGateways(name: string, index: number): void {
    this.switches.get(name)?.push('ip routing');
    for (const vlan of this.vlans) {
      const subnet = `10.${vlan >> 8}.${vlan & 255}`;
      const settings = [`ip address ${subnet}.${index + 2} 255.255.255.0`, `standby 1 ip ${subnet}.1`];
      this.addInterface(name, `Vlan${vlan}`, settings);
    }
  }

  addCloset(name: string, index: number, uplinks: readonly string[]): void {
    const { pruned, varied } = this.shape;
    const [count, stride] = varied ? [2 + (index % 5), 1 + ((7 * index) % 19)] : [4, 1];
    const vlanAt = (position: number): number => 101 + ((3 * index + stride * (position % count)) % this.vlans.length);
    const userVlans = Array.from({ length: count }, (_, position) => vlanAt(position));
    this.addSwitch(name);
    uplinks.forEach((uplink, side) => {
      const cost = 2 + (index + 1) * (side === index % 2 ? 1 : 2);
      const settings = [
        ...(pruned ? [`switchport trunk allowed vlan ${userVlans.join(',')}`] : []),
        ...(varied ? [`spanning-tree cost ${cost}`] : []),
      ];
      this.addTrunk([name, uplink], settings);
    });
    for (let port = 1; port <= USERS_PER_CLOSET; port++) {
      // The bits of the closet's number say which of its first ports lack PortFast.
      const isEdge = !varied || port > 10 || ((index >> (port - 1)) & 1) === 0;
      this.addInterface(name, `GigabitEthernet1/0/${port}`, [
        `switchport access vlan ${vlanAt(port)}`,
        'switchport mode access',
        ...(isEdge ? ['spanning-tree portfast'] : []),
        ...(varied && index % 3 === 0 ? ['spanning-tree bpduguard enable'] : []),
      ]);
    }
  }

  private addInterface(name: string, port: string, settings: readonly string[]): void {
    this.switches.get(name)?.push(`interface ${port}`, ...settings.map((line) => ` ${line}`), '!');
  }
}
