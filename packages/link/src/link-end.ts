import type { Clock, Random } from '@stplab/clock';
import { Impairer } from './impairer.ts';
import type { Carrier, EndCounters, EndSetting } from './model.ts';
import type { Packet } from './packet.ts';
import { StormLimiter } from './storm-limiter.ts';
import type { Tunnel } from './tunnel.ts';

/** The node that a link end belongs to, as the link end sees it. */
export interface EndListener {
  /**
   * Called when a frame reaches an end whose carrier is `armed`, which means about to come up. The frame shows that the
   * far end has carrier, so the listener must raise carrier at this end too.
   */
  raiseCarrier(): void;
  receive(packet: Packet): void;
  /** Called for every frame that goes onto the link, before any fault acts on it. */
  onFrameSent(frame: Uint8Array): void;
  /** Called for each frame to be sent that has already been round a loop. */
  onCirclingFrame(): void;
}

/** One node's end of a link. It holds the carrier state, and applies the link's faults to the frames that it sends. */
export class LinkEnd {
  carrier: Carrier = 'down';
  /** Whether every frame that this end sends is dropped, because of a black hole or a loss of 100%. */
  silent = false;
  tunnel: Tunnel | null = null;
  readonly counters: EndCounters = {
    sent: 0,
    received: 0,
    malformed: 0,
    silenced: 0,
    lost: 0,
    corrupted: 0,
    duplicated: 0,
    overflowed: 0,
  };
  private readonly stormLimiter: StormLimiter;
  private readonly impairer: Impairer;
  private isImpaired = false;

  constructor(
    clock: Clock,
    random: Random,
    private readonly listener: EndListener,
  ) {
    this.stormLimiter = new StormLimiter(clock, (packet) => this.transmit(packet));
    this.impairer = new Impairer(clock, random, this.counters, (packet) => this.deliver(packet));
  }

  set({ carrier, silent, impairments }: EndSetting): void {
    if (carrier !== 'armed' || this.carrier === 'down') this.carrier = carrier;
    this.silent = silent || impairments.loss === 1;
    this.impairer.settings = impairments;
    if (this.carrier !== 'up' || silent) this.dropQueued();
    this.isImpaired = !this.impairer.isIdle;
  }

  send(packet: Packet): void {
    if (this.carrier !== 'up') return;
    if (!this.stormLimiter.isCircling(packet)) return this.transmit(packet);
    this.listener.onCirclingFrame();
    if (!this.stormLimiter.pace(packet)) this.counters.overflowed++;
  }

  readonly receive = (packet: Packet | null): void => {
    if (!packet) {
      this.counters.malformed++;
      return;
    }
    if (this.carrier === 'armed') this.listener.raiseCarrier();
    if (this.carrier !== 'up') return;
    this.counters.received++;
    this.listener.receive(packet);
  };

  close(): void {
    this.carrier = 'down';
    this.dropQueued();
    this.tunnel?.close();
    this.tunnel = null;
  }

  private transmit(packet: Packet): void {
    this.counters.sent++;
    this.listener.onFrameSent(packet.frame);
    if (this.silent) this.counters.silenced++;
    else if (this.isImpaired) this.impairer.send(packet);
    else this.deliver(packet);
  }

  private deliver(packet: Packet): void {
    if (this.tunnel?.send(packet) === false) this.counters.overflowed++;
  }

  private dropQueued(): void {
    this.stormLimiter.clear();
    this.impairer.clear();
  }
}
