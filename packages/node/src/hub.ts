import type { Packet } from '@stplab/link';
import type { Device, PhysicalPort } from './device.ts';

/** A shared segment: it repeats every frame to every other physicalPort. */
export class Hub implements Device {
  constructor(private readonly physicalPorts: readonly PhysicalPort[]) {}

  receive(from: PhysicalPort, packet: Packet): void {
    for (const physicalPort of this.physicalPorts) if (physicalPort !== from) physicalPort.linkEnd.send(packet);
  }
}
