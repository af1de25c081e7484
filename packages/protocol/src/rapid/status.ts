import { activeStates, runningTimersMs } from '@stplab/chart';
import type { PortInspection, PortStatus, TreeStatus } from '../status.ts';
import { facesOwnRegion } from './conditions.ts';
import { roleAndStateOf, rootStatusOf } from './reporter.ts';
import { roleReason } from './role-reason.ts';
import type { Port, Tree, TreePort } from './state.ts';

export function treeStatus(tree: Tree): TreeStatus {
  const { trees, mstConfigId } = tree.bridge;
  const { helloTimeS: helloS, maxAgeS, forwardDelayS } = (trees[0] ?? tree).rootTimes;
  return {
    ...rootStatusOf(tree),
    bridgeId: tree.bridgeId,
    times: { helloS, maxAgeS, forwardDelayS },
    ...(mstConfigId && { remainingHops: tree.rootTimes.remainingHops }),
    topologyChanges: tree.topologyChanges,
    ports: Object.fromEntries(tree.ports.map((treePort) => [treePort.port.config.number, portStatus(treePort)])),
  };
}

function portStatus(treePort: TreePort): PortStatus {
  const { port } = treePort;
  const { designatedBridgeId, designatedPortId } =
    treePort.infoIs === 'received' ? treePort.portPriority : treePort.designatedPriority;
  return {
    ...roleAndStateOf(treePort),
    portId: treePort.portId,
    cost: treePort.pathCost,
    edge: port.operEdge,
    pointToPoint: port.config.pointToPoint,
    sends: port.sendRSTP ? (port.bridge.mstConfigId ? 'mstp' : 'rstp') : 'stp',
    ...(isBoundary(port) && { boundary: port.sendRSTP ? 'rstp' : 'stp' }),
    designatedBridgeId,
    designatedPortId,
  };
}

function isBoundary(port: Port): boolean {
  return port.bridge.mstConfigId !== null && port.heardBpdu && !facesOwnRegion(port);
}

export function inspectPort(treePort: TreePort): PortInspection {
  const { port, tree, fdWhile, rrWhile, rbWhile, tcWhile, rcvdInfoWhile } = treePort;
  const { helloWhen, mdelayWhile, edgeDelayWhile, lastSent, lastReceived } = port;
  const timers = { fdWhile, rrWhile, rbWhile, tcWhile, rcvdInfoWhile, helloWhen, mdelayWhile, edgeDelayWhile };
  return {
    charts: activeStates([...port.machines, ...tree.machines, ...treePort.machines]),
    timersMs: runningTimersMs(timers),
    reason: roleReason(treePort),
    lastSent,
    lastReceived,
  };
}
