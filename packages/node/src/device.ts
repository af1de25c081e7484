import type { Clock } from '@stplab/clock';
import type { LinkEnd, Packet, PacketSource } from '@stplab/link';
import type { EndSpec } from './messages.ts';
import type { Outbox } from './outbox.ts';
import type { ProbeShortcut } from './probe-shortcut.ts';

/** A link end, and where it is plugged in. */
export interface PhysicalPort extends EndSpec {
  linkEnd: LinkEnd;
}

export interface DeviceContext {
  clock: Clock;
  outbox: Outbox;
  packets: PacketSource;
  physicalPorts: readonly PhysicalPort[];
  shortcut?: ProbeShortcut;
  /** Also reports the flushes that find no address, for a run whose traffic is worked out afterwards. */
  reportsEveryFlush?: boolean;
}

/** What sits behind a node's physicalPorts. */
export interface Device {
  receive(physicalPort: PhysicalPort, packet: Packet): void;
  carrierChanged?(): void;
  stop?(): void;
}
