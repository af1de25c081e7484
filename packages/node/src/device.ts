import type { Clock } from '@stplab/clock';
import type { LinkEnd, Packet, PacketSource } from '@stplab/link';
import type { EndSpec } from './messages.ts';
import type { Outbox } from './outbox.ts';
import type { ProbeSkipperHooks } from './probe-skipper-hooks.ts';

/** A socket for one cable on a node: the end of the link, and the number of the port that it belongs to. */
export interface PhysicalPort extends EndSpec {
  linkEnd: LinkEnd;
}

export interface DeviceContext {
  clock: Clock;
  outbox: Outbox;
  packets: PacketSource;
  physicalPorts: readonly PhysicalPort[];
  probeSkipper?: ProbeSkipperHooks;
  /**
   * If true, the bridge also reports flushes that remove no address. That is for a run with no real traffic, where the
   * traffic is worked out afterwards.
   */
  reportsEveryFlush?: boolean;
}

/** A bridge, a host or a hub, which handles the frames that arrive on a node's physical ports. */
export interface Device {
  receive(physicalPort: PhysicalPort, packet: Packet): void;
  carrierChanged?(): void;
  stop?(): void;
}
