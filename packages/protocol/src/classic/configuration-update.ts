import { chartOver } from '@stplab/chart';
import type { PortRole } from '../status.ts';
import { adoptTimes, ownTimes, ownVector, type Port, type Tree } from './variables.ts';
import { compareVectors, throughPort, type Vector } from './vector.ts';

/** A path to the root through one port. */
export interface RootPath {
  port: Port;
  /** The port's stored vector, with the port's own cost added. */
  vector: Vector;
}

/** Returns the paths through the ports that may become the root port, best first (8.6.8). */
export function rootPaths(tree: Tree): RootPath[] {
  const paths = tree.ports.flatMap((port) => {
    const { recorded, config } = port;
    if (!recorded || recorded.rootId >= tree.bridgeId || config.rootGuard) return [];
    // UplinkFast does not count a backup port as an uplink.
    if (tree.config.uplinkFast && recorded.bridgeId === tree.bridgeId) return [];
    return [{ port, vector: throughPort(recorded, config.cost) }];
  });
  return paths.sort((a, b) => compareVectors(a.vector, b.vector) || a.port.portId - b.port.portId);
}

function rootSelection(tree: Tree): void {
  const paths = rootPaths(tree);
  const isReady = ({ port }: RootPath): boolean =>
    !tree.uplink || port === tree.uplink || !port.uplinkDelayTimer.running;
  const chosenIndex = Math.max(0, paths.findIndex(isReady));
  const deferredPorts = paths.slice(0, chosenIndex).map(({ port }) => port);
  for (const port of tree.ports) port.isDeferredUplink = deferredPorts.includes(port);

  const chosenPath = paths[chosenIndex];
  tree.rootPort = chosenPath?.port ?? null;
  tree.designatedRoot = chosenPath?.vector.rootId ?? tree.bridgeId;
  tree.rootPathCost = chosenPath?.vector.rootPathCost ?? 0;
  if (!chosenPath) adoptTimes(tree, ownTimes(tree.config));
}

/**
 * Designated port selection (8.6.9). The root port is left out: once a path cost has reached its maximum, adding the
 * port's cost no longer raises it, and the root port could win the comparison.
 */
function designatedPortSelection(tree: Tree): void {
  for (const port of tree.ports) {
    const { recorded } = port;
    if (recorded && port !== tree.rootPort && compareVectors(ownVector(port), recorded) <= 0) port.recorded = null;
  }
}

/**
 * Returns a port's role. The 1998 standard has no name for a backup port, but later editions and switches' output have
 * one.
 */
function roleOf(port: Port): PortRole {
  if (!port.enabled) return 'disabled';
  if (port === port.tree.rootPort) return 'root';
  if (!port.recorded) return 'designated';
  return port.recorded.bridgeId === port.tree.bridgeId ? 'backup' : 'alternate';
}

/** Configuration update (8.6.7), and the roles that port state selection (8.6.11) acts on. */
export const configurationUpdate = chartOver<Tree>()(
  {
    guards: { reselect: (tree) => tree.reselect },
    actions: {
      clearReselect: (tree) => (tree.reselect = false),
      rootSelection,
      designatedPortSelection,
      assignRoles: (tree) => {
        for (const port of tree.ports) port.role = roleOf(port);
      },
    },
  },
  {
    id: 'stp-configuration-update',
    title: 'Configuration update',
    terms: {
      reselect: 'Another chart, or a new configuration, has asked for the roles to be selected again.',
    },
    initial: 'SELECTED',
    states: {
      SELECTED: { always: { guard: 'reselect', target: 'ROOT_SELECTION' } },
      ROOT_SELECTION: { entry: ['clearReselect', 'rootSelection'], always: 'DESIGNATED_PORT_SELECTION' },
      DESIGNATED_PORT_SELECTION: { entry: ['designatedPortSelection', 'assignRoles'], always: 'SELECTED' },
    },
  },
);
