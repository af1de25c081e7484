import type { Packet } from '@stplab/link';
import type { Device, PhysicalPort } from './device.ts';

/** A shared segment, which repeats every frame on every other port. */
export class Hub implements Device {
  constructor(private readonly physicalPorts: readonly PhysicalPort[]) {}

  receive(from: PhysicalPort, packet: Packet): void {
    for (const physicalPort of this.physicalPorts) if (physicalPort !== from) physicalPort.linkEnd.send(packet);
  }
}
