import type { Clock } from '@stplab/clock';
import type { LinkEnd, Packet, PacketSource } from '@stplab/link';
import type { EndSpec } from './messages.ts';
import type { Outbox } from './outbox.ts';
import type { ProbeShortcut } from './probe-shortcut.ts';

/** A link end, and where it is plugged in. */
export interface Jack extends EndSpec {
  line: LinkEnd;
}

export interface DeviceContext {
  clock: Clock;
  outbox: Outbox;
  packets: PacketSource;
  jacks: readonly Jack[];
  shortcut?: ProbeShortcut;
  /** Also reports the flushes that find no address, for a run whose traffic is worked out afterwards. */
  reportsEveryFlush?: boolean;
}

/** What sits behind a node's jacks. */
export interface Device {
  receive(jack: Jack, packet: Packet): void;
  carrierChanged?(): void;
  stop?(): void;
}
