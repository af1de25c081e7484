import type { Packet } from '@stplab/link';
import { Cable, portBlockedBy, type PortLinkChange } from '@stplab/protocol';
import { destinationOf, sourceOf } from '@stplab/wire';
import type { PhysicalPort } from '../device.ts';

/** A port as frame forwarding and the spanning tree see it: one physical port, or all the members of a port channel. */
export class BridgePort {
  /** The state of each member's cable, in the order of `members`. */
  readonly cables: readonly Cable[];
  private usableMembers: PhysicalPort[] = [];
  private hasCarrier = false;
  private blockedBy: PortLinkChange['blockedBy'] = null;

  constructor(
    readonly number: number,
    private readonly members: readonly PhysicalPort[],
  ) {
    this.cables = members.map(({ end }) => new Cable(end, number));
  }

  /**
   * Copies each member's carrier into its cable, where the port agents (per-port features such as BPDU guard) see it.
   */
  readCarrier(): void {
    this.cables.forEach((cable, index) => (cable.hasCarrier = this.members[index]?.linkEnd.carrier === 'up'));
  }

  /** Works out again which members can be used. Returns the port's new state if that has changed. */
  refresh(): PortLinkChange | null {
    this.usableMembers = this.members.filter((_, index) => this.cables[index]?.isUsable);
    const up = this.cables.some(({ hasCarrier }) => hasCarrier);
    const blockedBy = portBlockedBy(this.cables);
    if (up === this.hasCarrier && blockedBy === this.blockedBy) return null;
    this.hasCarrier = up;
    this.blockedBy = blockedBy;
    return { port: this.number, up, blockedBy };
  }

  /** All frames between two addresses use the same member, so that they stay in order. */
  send(packet: Packet): void {
    const count = this.usableMembers.length;
    const member = count > 1 ? ((sourceOf(packet.frame) ^ destinationOf(packet.frame)) >>> 0) % count : 0;
    this.usableMembers[member]?.linkEnd.send(packet);
  }

  /** Sends on one member, even if a port agent has suspended it. */
  sendOn(cable: Cable, packet: Packet): void {
    this.members[this.cables.indexOf(cable)]?.linkEnd.send(packet);
  }
}
