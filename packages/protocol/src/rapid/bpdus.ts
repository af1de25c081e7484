import { type Bpdu, type BpduBody, BpduFlag, BpduRole, bridgeIdPriority, type MstiRecord } from '@stplab/wire';
import type { PortRole } from '../status.ts';
import { cist } from './conditions.ts';
import type { Port, TreePort } from './state.ts';

const Version = { stp: 0, rstp: 2, mstp: 3 } as const;

const ROLE_BITS: Record<PortRole, number> = {
  root: BpduRole.root,
  designated: BpduRole.designated,
  alternate: BpduRole.alternateOrBackup,
  backup: BpduRole.alternateOrBackup,
  master: BpduRole.unknownOrMaster,
  disabled: BpduRole.unknownOrMaster,
};

export const TCN_BPDU: Bpdu = { kind: 'tcn', version: Version.stp };

export function configBpdu(port: Port): Bpdu {
  const treePort = cist(port);
  const flags =
    (treePort.tcWhile.running ? BpduFlag.topologyChange : 0) | (port.tcAck ? BpduFlag.topologyChangeAck : 0);
  return bpduBody('config', treePort, Version.stp, flags);
}

export function rstpBpdu(port: Port): Bpdu {
  const treePort = cist(port);
  const configId = port.bridge.mstConfigId;
  if (!configId) return bpduBody('rst', treePort, Version.rstp, rstFlags(treePort));
  return Object.assign(bpduBody('mst', treePort, Version.mstp, rstFlags(treePort)), {
    configId,
    internalRootPathCost: treePort.designatedPriority.internalCost,
    cistBridgeId: treePort.designatedPriority.designatedBridgeId,
    remainingHops: treePort.designatedTimes.remainingHops,
    instances: port.trees.slice(1).map(mstiRecord),
  });
}

function bpduBody<Kind extends string>(
  kind: Kind,
  treePort: TreePort,
  version: number,
  flags: number,
): BpduBody & { kind: Kind } {
  const { designatedPriority: vector, designatedTimes: times } = treePort;
  return {
    kind,
    version,
    flags,
    rootId: vector.rootId,
    rootPathCost: vector.externalCost,
    bridgeId: vector.regionalRootId,
    portId: vector.designatedPortId,
    messageAgeS: times.messageAgeS,
    maxAgeS: times.maxAgeS,
    helloTimeS: times.helloTimeS,
    forwardDelayS: times.forwardDelayS,
  };
}

function rstFlags(treePort: TreePort): number {
  // Outside MSTP a designated port never sends an agreement. Its `agree` variable is left over from its previous role.
  const agrees = treePort.agree && (treePort.role !== 'designated' || treePort.port.bridge.mstConfigId !== null);
  return (
    ROLE_BITS[treePort.role] |
    (treePort.tcWhile.running ? BpduFlag.topologyChange : 0) |
    (treePort.proposing ? BpduFlag.proposal : 0) |
    (treePort.learning ? BpduFlag.learning : 0) |
    (treePort.forwarding ? BpduFlag.forwarding : 0) |
    (agrees ? BpduFlag.agreement : 0)
  );
}

function mstiRecord(treePort: TreePort): MstiRecord {
  return {
    flags: rstFlags(treePort) | (masterFlag(treePort) ? BpduFlag.master : 0),
    regionalRootId: treePort.designatedPriority.regionalRootId,
    internalRootPathCost: treePort.designatedPriority.internalCost,
    bridgePriority: bridgeIdPriority(treePort.tree.bridgeId) & 0xf000,
    portPriority: (treePort.portId >> 8) & 0xf0,
    remainingHops: treePort.designatedTimes.remainingHops,
  };
}

/** Returns the Master flag, which tells the neighbour that the MSTI's path out of the region is through this port. */
function masterFlag(givenPort: TreePort): boolean {
  const isRootOrDesignated = ({ role }: TreePort): boolean => role === 'root' || role === 'designated';
  const leadsOutOfRegion = (treePort: TreePort): boolean =>
    treePort.role === 'master' || (treePort !== givenPort && treePort.mastered && isRootOrDesignated(treePort));
  return isRootOrDesignated(givenPort) && givenPort.tree.ports.some(leadsOutOfRegion);
}
