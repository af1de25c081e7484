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
  const rank = Math.max(0, paths.findIndex(isReady));
  const waiting = paths.slice(0, rank).map(({ port }) => port);
  for (const port of tree.ports) port.deferred = waiting.includes(port);

  const chosen = paths[rank];
  tree.rootPort = chosen?.port ?? null;
  tree.designatedRoot = chosen?.vector.rootId ?? tree.bridgeId;
  tree.rootPathCost = chosen?.vector.rootPathCost ?? 0;
  if (!chosen) adoptTimes(tree, ownTimes(tree.config));
}

/**
 * Designated port selection (8.6.9). The root port is left out because it can seem to be designated too once costs have
 * reached their maximum.
 */
function designatedPortSelection(tree: Tree): void {
  for (const port of tree.ports) {
    const { recorded } = port;
    if (recorded && port !== tree.rootPort && compareVectors(ownVector(port), recorded) <= 0) port.recorded = null;
  }
}

/**
 * Returns a port's role. The 1998 standard has no name for a backup port, but later editions and switches' output do.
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
