import { endId } from '@stplab/measure/model';
import { type BlockedBy, carriesVlan, type PortRole, type PortState, type RootStatus } from '@stplab/protocol/model';
import type { Link, Side } from '@stplab/topology';
import { bridgeIdMac } from '@stplab/wire';
import type { Scene } from './scene.ts';
import { priorityIn, treeAt, type TreeChoice } from './tree-choice.ts';

export const SIDES = [0, 1] as const;

export interface PortAppearance {
  /** The port's role, or null if the bridge runs no protocol in the chosen tree. */
  role: PortRole | null;
  /** The port's state, or `outside` if the port is not in the chosen VLAN or tree. */
  state: PortState | 'outside';
  blockedBy?: BlockedBy;
}

export interface LinkAppearance {
  /** The link is `active` if both ends forward, and `outside` if it is not in the chosen VLAN or tree. */
  use: 'active' | 'blocked' | 'outside' | 'down';
  fault: 'cut' | 'blackhole' | 'impaired' | null;
  text: string;
}

export interface BridgeAppearance {
  condition: 'running' | 'killed' | 'frozen';
  priority: number;
  root: RootStatus | null;
  isRoot: boolean;
}

export function bridgeAppearance(scene: Scene, choice: TreeChoice, name: string): BridgeAppearance {
  const config = scene.configs.get(name);
  const tree = config ? treeAt(config, choice) : null;
  const root = tree === null ? null : (scene.bridgeStates.treesOf(name).get(tree)?.root ?? null);
  return {
    condition: scene.nodes.get(name) ?? 'running',
    priority: config ? priorityIn(config, tree) : 0,
    root,
    isRoot: root !== null && bridgeIdMac(root.rootId) === config?.mac,
  };
}

/** Returns how to draw the port at one end of a link. It returns null if that end is a host, a hub or an external. */
export function portAppearance(scene: Scene, choice: TreeChoice, link: Link, side: Side): PortAppearance | null {
  const { node, port } = link.ends[side];
  const config = scene.configs.get(node);
  if (!config) return null;
  if (scene.nodes.get(node) === 'killed') return { role: 'disabled', state: 'disabled' };
  const portConfig = config.ports.find(({ number }) => number === port);
  if (choice.kind === 'vlan' && portConfig && !carriesVlan(portConfig, choice.id))
    return { role: null, state: 'outside' };
  const tree = treeAt(config, choice);
  if (tree === null) return { role: null, state: hasCarrier(scene, link, side) ? 'forwarding' : 'disabled' };
  const status = scene.bridgeStates.portOf(node, tree, port);
  if (status) return status;
  return scene.bridgeStates.treesOf(node).size > 0
    ? { role: null, state: 'outside' }
    : { role: 'disabled', state: 'disabled' };
}

export function describePort({ role, state, blockedBy }: PortAppearance): string {
  if (state === 'outside') return 'not in this tree';
  const status = role === null ? `${state}, no protocol` : role === 'disabled' ? role : `${role} ${state}`;
  return blockedBy ? `${status} (${blockedBy})` : status;
}

function hasCarrier(scene: Scene, link: Link, side: Side): boolean {
  return scene.nodes.get(link.ends[side].node) !== 'killed' && scene.ends.get(endId(link, side))?.up === true;
}

export function linkAppearance(scene: Scene, choice: TreeChoice, link: Link): LinkAppearance {
  const isCut = scene.faults.get(link.index)?.cut === true;
  if (!SIDES.every((side) => hasCarrier(scene, link, side))) {
    return { use: 'down', fault: isCut ? 'cut' : null, text: isCut ? 'cut' : 'no carrier' };
  }
  const states = SIDES.map((side) => portAppearance(scene, choice, link, side)?.state ?? 'forwarding');
  const isActive = states.every((state) => state === 'forwarding');
  const use = states.includes('outside') ? 'outside' : isActive ? 'active' : 'blocked';
  const text = { outside: 'not in this tree', active: 'forwarding', blocked: 'blocked' }[use];
  const [silent, alsoSilent] = SIDES.filter((side) => scene.ends.get(endId(link, side))?.silent);
  if (silent !== undefined) {
    const direction = alsoSilent === undefined ? ` from ${link.ends[silent].text}` : '';
    return { use, fault: 'blackhole', text: `${text}, black hole${direction}` };
  }
  const isImpaired = SIDES.some((side) => Object.values(impairmentsOf(scene, link, side)).some(Boolean));
  return isImpaired ? { use, fault: 'impaired', text: `${text}, impaired` } : { use, fault: null, text };
}

/** Returns the current impairments of the frames that the side `from` sends. */
export function impairmentsOf(scene: Scene, link: Link, from: Side): Link['impairments'] {
  return scene.faults.get(link.index)?.impairments[from] ?? link.impairments;
}
