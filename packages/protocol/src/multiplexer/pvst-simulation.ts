import type { Machine, Runner } from '@stplab/chart';
import {
  type Bpdu,
  type BpduBody,
  BpduFlag,
  BpduRole,
  bridgeId,
  type BridgeId,
  type MstConfigId,
  mstDigest,
  type ProtocolFrame,
  type SstpFrame,
} from '@stplab/wire';
import { addCost } from '../comparison.ts';
import type { BridgeConfig, TreeId } from '../config.ts';
import type { ProtocolEvent } from '../events.ts';
import type { PortRole, RootStatus } from '../status.ts';
import { type Classification, COMMON_VLAN, type Framing, isToSstpAddress, sendIeee, sendSstp } from './framing.ts';
import type { Inconsistencies } from './inconsistencies.ts';
import { type Neighbour, neighbourDetection, type NeighbourEvent } from './neighbour-detection.ts';
import type { Port } from './port.ts';
import type { Trees } from './trees.ts';

const CIST = 0;

interface Detector {
  neighbour: Neighbour;
  machine: Machine<NeighbourEvent>;
}

/**
 * Returns the BPDU that an 802.1D-1998 bridge would have sent in place of this one. Returns null for an RST or MST BPDU
 * from a port that is not designated, because such a port would have sent nothing.
 */
function asClassic(bpdu: Bpdu): Bpdu | null {
  if (bpdu.kind === 'tcn' || bpdu.kind === 'config') return bpdu;
  if ((bpdu.flags & BpduFlag.roleMask) !== BpduRole.designated) return null;
  return { ...bpdu, kind: 'config', version: 0, flags: bpdu.flags & BpduFlag.topologyChange };
}

/** Whether a BPDU is better than the port's own Config BPDUs, which name this bridge and not its regional root. */
function isSuperior(bpdu: BpduBody, { rootId, rootPathCost }: RootStatus, ownId: BridgeId): boolean {
  if (bpdu.rootId !== rootId) return bpdu.rootId < rootId;
  return bpdu.rootPathCost === rootPathCost ? bpdu.bridgeId < ownId : bpdu.rootPathCost < rootPathCost;
}

/**
 * Whether a BPDU is worse than VLAN 1's BPDU on the root port. Comparing the cost catches the region's own information
 * when it has come back round a loop.
 */
function isInferior(bpdu: BpduBody, { rootId, rootPathCost }: RootStatus, portCost: number): boolean {
  return bpdu.rootId === rootId ? addCost(bpdu.rootPathCost, portCost) > rootPathCost : bpdu.rootId > rootId;
}

/**
 * Makes an MSTP bridge look like a PVST+ bridge to its neighbours, as Cisco's switches do. A boundary port that has
 * received a PVST+ BPDU repeats the CIST's BPDUs in every VLAN. One port state then serves all VLANs, so the port is
 * blocked if any VLAN's tree would give it another role.
 */
export class PvstSimulation implements Framing {
  readonly readsSstp = true;
  /** The neighbour detection machines, by port number. A port gets one when it first receives a BPDU. */
  private readonly detectors = new Map<number, Detector>();
  private readonly roles = new Map<number, PortRole>();
  /** The root ports that have received the topology change flag in another VLAN since VLAN 1's last BPDU. */
  private readonly portsWithTopologyChange = new Set<number>();
  private ownId = bridgeId(0, 0);
  private root: RootStatus | undefined;
  private region: Omit<MstConfigId, 'formatSelector'> | undefined;

  constructor(
    private readonly runner: Runner,
    private readonly trees: Trees,
    private readonly inconsistencies: Inconsistencies,
  ) {}

  configure({ priority, mac, mst: { region, revision, instances } }: BridgeConfig): void {
    this.ownId = bridgeId(priority, mac);
    const digest = mstDigest(instances);
    if (this.isOwnRegion({ region, revision, digest })) return;
    this.region = { region, revision, digest };
    for (const port of this.detectors.keys()) this.sendToDetector(port, 'region-changed');
  }

  /**
   * Keeps track of the CIST's root and roles from its events, which is cheaper than asking the engine for its status at
   * each BPDU.
   */
  trackCistEvent(event: ProtocolEvent): void {
    if (event.tree !== CIST) return;
    if (event.type === 'root') this.root = event;
    if (event.type !== 'port') return;
    this.roles.set(event.port, event.role);
    if (event.role === 'disabled') this.forgetNeighbour(event.port);
  }

  facesPvst(port: number): boolean {
    return this.detectors.get(port)?.neighbour.kind === 'pvst';
  }

  machineOf(port: number): Machine | undefined {
    return this.detectors.get(port)?.machine;
  }

  /** Forgets what the port has learned about its neighbour. */
  forgetNeighbour(port: number): void {
    if (this.detectors.has(port)) this.sendToDetector(port, 'restart');
    this.portsWithTopologyChange.delete(port);
  }

  /** Turns PVST simulation off, so that the ports that face PVST+ try MSTP again. */
  turnOff(): void {
    for (const port of this.detectors.keys()) this.sendToDetector(port, 'simulation-off');
    this.portsWithTopologyChange.clear();
  }

  classify(port: Port, frame: ProtocolFrame): Classification {
    if (frame.kind === 'sstp') return this.classifySstp(port, frame);
    if (isToSstpAddress(frame)) return 'ignore';
    if (frame.tag?.vlan) return 'invalid';
    if (frame.kind !== 'ieee') return 'ignore';
    if (frame.bpdu.kind !== 'mst' || !this.isOwnRegion(frame.bpdu.configId))
      this.sendToDetector(port.number, 'other-bpdu');
    // A BPDU from another of this bridge's own ports on the segment does not show that the PVST+ neighbour has gone.
    else if (frame.bpdu.cistBridgeId !== this.ownId) this.sendToDetector(port.number, 'own-region-bpdu');
    const bpdu = this.facesPvst(port.number) ? asClassic(frame.bpdu) : frame.bpdu;
    return bpdu
      ? { tree: CIST, frame: { ...frame, bpdu: this.withPendingTopologyChange(port.number, bpdu) } }
      : 'ignore';
  }

  transmit(_: TreeId, port: Port, original: Bpdu): void {
    if (!this.facesPvst(port.number)) return sendIeee(port, original);
    const bpdu = asClassic(original);
    if (!bpdu) return;
    const vlans = port.config.trunk ?? [];
    if (vlans[0] === COMMON_VLAN && bpdu.kind !== 'tcn') sendSstp(port, COMMON_VLAN, bpdu);
    sendIeee(port, bpdu);
    for (const vlan of vlans) if (vlan !== COMMON_VLAN) sendSstp(port, vlan, bpdu);
  }

  /**
   * Adds the topology change flag that was received in another VLAN. Without it, the region would keep the addresses
   * that the change has made stale.
   */
  private withPendingTopologyChange(port: number, bpdu: Bpdu): Bpdu {
    if (bpdu.kind !== 'config' || !this.portsWithTopologyChange.delete(port)) return bpdu;
    return { ...bpdu, flags: bpdu.flags | BpduFlag.topologyChange };
  }

  private sendToDetector(port: number, type: NeighbourEvent['type']): void {
    this.runner.run(() => (this.detectors.get(port) ?? this.addDetector(port)).machine.send({ type }));
  }

  private addDetector(port: number): Detector {
    const neighbour: Neighbour = {
      kind: 'unknown',
      forceStp: () => this.trees.get(CIST)?.forceStp?.(port),
      mcheck: () => this.trees.get(CIST)?.mcheck(port),
    };
    const detector = { neighbour, machine: this.runner.start(neighbourDetection, neighbour) };
    this.detectors.set(port, detector);
    return detector;
  }

  private isOwnRegion({ region, revision, digest }: Omit<MstConfigId, 'formatSelector'>): boolean {
    return digest === this.region?.digest && region === this.region.region && revision === this.region.revision;
  }

  private classifySstp(port: Port, frame: SstpFrame): Classification {
    const vlan = port.arrivalVlan(frame);
    if (!port.vlans.has(vlan)) return 'ignore';
    this.sendToDetector(port.number, 'pvst-bpdu');
    if (!this.facesPvst(port.number)) return 'ignore';
    const bpdu = asClassic(frame.bpdu);
    if (!bpdu || (frame.originVlan ?? vlan) === COMMON_VLAN) return 'ignore';
    // The acknowledgement is sent in every VLAN, so it also reaches the VLAN that sent the TCN.
    if (bpdu.kind === 'tcn') return { tree: CIST, frame };
    if (this.contradictsCist(port, bpdu)) {
      this.inconsistencies.raise(CIST, port, 'pvst-inconsistency', bpdu);
    } else if (bpdu.flags & BpduFlag.topologyChange && this.roles.get(port.number) === 'root') {
      this.portsWithTopologyChange.add(port.number);
    }
    return 'ignore';
  }

  private contradictsCist(port: Port, bpdu: BpduBody): boolean {
    const role = this.roles.get(port.number);
    if (!this.root) return false;
    if (role === 'root') return isInferior(bpdu, this.root, (port.config.trees[CIST] ?? port.config).cost);
    return role === 'designated' && isSuperior(bpdu, this.root, this.ownId);
  }
}
