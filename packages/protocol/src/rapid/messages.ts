import {
  type Bpdu,
  BpduFlag,
  BpduRole,
  bridgeId,
  bridgeIdMac,
  bridgeIdPriority,
  type MstBpdu,
  type TcnBpdu,
} from '@stplab/wire';
import { cist } from './conditions.ts';
import { setLoopInconsistent } from './port-guards.ts';
import type { Message, Port, TreePort } from './state.ts';
import { mstiTimes, NO_ROOT, PORT_NUMBER_MASK } from './vectors.ts';

const MSTID_MASK = 0x0fff;
const CONFIG_FLAGS = BpduFlag.topologyChange | BpduFlag.topologyChangeAck;

export function fromSameRegion({ bridge }: Port, bpdu: Bpdu): boolean {
  const ownConfigId = bridge.mstConfigId;
  if (!ownConfigId || bpdu.kind !== 'mst') return false;
  const { formatSelector, region, revision, digest } = bpdu.configId;
  return (
    formatSelector === ownConfigId.formatSelector &&
    region === ownConfigId.region &&
    revision === ownConfigId.revision &&
    digest === ownConfigId.digest
  );
}

/** Gives each tree its part of a BPDU. */
export function rcvMsgs(port: Port, bpdu: Bpdu): void {
  if (bpdu.kind === 'tcn') {
    port.rcvdTcn = true;
    for (const treePort of port.trees) if (!treePort.tree.isCist) treePort.rcvdTc = true;
    setLoopInconsistent(cist(port), false);
    return;
  }
  deliver(cist(port), cistMessage(port, bpdu));
  if (port.rcvdInternal && bpdu.kind === 'mst') deliverMstiMessages(port, bpdu);
  // A neighbour outside the region sends no MSTI messages, so any BPDU from it ends loop guard in every tree.
  else for (const treePort of port.trees) setLoopInconsistent(treePort, false);
}

function deliver(treePort: TreePort, message: Message): void {
  setLoopInconsistent(treePort, false);
  treePort.msg = message;
  treePort.rcvdMsg = true;
}

function cistMessage({ bridge, rcvdInternal }: Port, bpdu: Exclude<Bpdu, TcnBpdu>): Message {
  const mst = bridge.mstConfigId && bpdu.kind === 'mst' ? bpdu : null;
  const internal = rcvdInternal ? mst : null;
  // A Config BPDU has no role bits, and counts as sent by a designated port. An RST BPDU whose role is unknown counts
  // the same.
  const hasRole = bpdu.kind !== 'config' && (bpdu.flags & BpduFlag.roleMask) !== BpduRole.unknownOrMaster;
  return {
    priority: {
      rootId: bpdu.rootId,
      externalCost: bpdu.rootPathCost,
      regionalRootId: bpdu.bridgeId,
      internalCost: internal?.internalRootPathCost ?? 0,
      designatedBridgeId: mst?.cistBridgeId ?? bpdu.bridgeId,
      designatedPortId: bpdu.portId,
    },
    times: {
      messageAgeS: Math.round(bpdu.messageAgeS),
      maxAgeS: bpdu.maxAgeS,
      forwardDelayS: bpdu.forwardDelayS,
      helloTimeS: Math.max(bpdu.helloTimeS, 1),
      remainingHops: internal?.remainingHops ?? 0,
    },
    flags: hasRole ? bpdu.flags & ~BpduFlag.topologyChangeAck : (bpdu.flags & CONFIG_FLAGS) | BpduRole.designated,
  };
}

function deliverMstiMessages(port: Port, bpdu: MstBpdu): void {
  const senderMac = bridgeIdMac(bpdu.cistBridgeId);
  const { trees } = port;
  bpdu.instances.forEach((record, index) => {
    const mstid = bridgeIdPriority(record.regionalRootId) & MSTID_MASK;
    const atSameIndex = trees[index + 1];
    const treePort = atSameIndex?.tree.id === mstid ? atSameIndex : trees.find(({ tree }) => tree.id === mstid);
    if (!treePort || treePort.tree.isCist) return;
    deliver(treePort, {
      priority: {
        rootId: NO_ROOT,
        externalCost: 0,
        regionalRootId: record.regionalRootId,
        internalCost: record.internalRootPathCost,
        designatedBridgeId: bridgeId(record.bridgePriority | mstid, senderMac),
        designatedPortId: (record.portPriority << 8) | (bpdu.portId & PORT_NUMBER_MASK),
      },
      times: mstiTimes(record.remainingHops),
      flags: record.flags,
    });
  });
}
