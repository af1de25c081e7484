import type { Chart } from '@stplab/chart';
import { bridgeDetection } from './charts/bridge-detection.ts';
import { portInformation } from './charts/port-information.ts';
import { portProtocolMigration } from './charts/port-protocol-migration.ts';
import { portReceive } from './charts/port-receive.ts';
import { portRoleSelection } from './charts/port-role-selection.ts';
import { portRoleTransitions } from './charts/port-role-transitions.ts';
import { portStateTransition } from './charts/port-state-transition.ts';
import { portTransmit } from './charts/port-transmit.ts';
import { topologyChange } from './charts/topology-change.ts';
import type { Port, Tree, TreePort } from './state.ts';

export const rapidCharts: readonly Chart[] = [
  portReceive,
  portProtocolMigration,
  bridgeDetection,
  portTransmit,
  portInformation,
  portRoleSelection,
  portRoleTransitions,
  portStateTransition,
  topologyChange,
];

/**
 * The standard lets its machines run in any order. In the order given here, roles are selected and information is
 * updated before any later machine moves. So the figures' `selected && !updtInfo` and `allTransmitReady` are always
 * true, and are not tested. Transmitting last puts everything that follows from one frame, timer or command into one
 * BPDU.
 */
const Rank = {
  port: 0,
  information: 1,
  cistSelection: 2,
  mstiSelection: 3,
  state: 4,
  role: 5,
  topologyChange: 6,
  transmit: 7,
} as const;

export function startPortMachines(port: Port): void {
  const { runner } = port.bridge;
  port.machines.push(
    runner.start(portReceive, port, Rank.port),
    runner.start(portProtocolMigration, port, Rank.port),
    runner.start(bridgeDetection, port, Rank.port),
    runner.start(portTransmit, port, Rank.transmit),
  );
}

export function startTreeMachines(tree: Tree): void {
  const rank = tree.isCist ? Rank.cistSelection : Rank.mstiSelection;
  tree.machines.push(tree.bridge.runner.start(portRoleSelection, tree, rank));
}

export function startTreePortMachines(treePort: TreePort): void {
  const { runner } = treePort.tree.bridge;
  treePort.machines.push(
    runner.start(portInformation, treePort, Rank.information),
    runner.start(portRoleTransitions, treePort, Rank.role),
    runner.start(portStateTransition, treePort, Rank.state),
    runner.start(topologyChange, treePort, Rank.topologyChange),
  );
}

export function stopMachines({ machines }: Port | Tree | TreePort): void {
  for (const machine of machines) machine.stop();
}
