import type { Timer } from '@stplab/clock';
import type { Packet } from '@stplab/link';
import {
  BROADCAST,
  decodeArp,
  decodeEcho,
  destinationOf,
  encodeArp,
  encodeEcho,
  type Ipv4,
  type Mac,
  tagFrame,
  vlanTagOf,
} from '@stplab/wire';
import type { Device, DeviceContext, PhysicalPort } from '../device.ts';
import type { ProbeSpec } from '../messages.ts';
import type { ProbeSkipperHooks } from '../probe-skipper-hooks.ts';
import { decodeProbePayload, encodeProbePayload } from './probe-payload.ts';

const UNTAGGED = 0;

interface RunningProbe extends ProbeSpec {
  sequence: number;
  dueMs: number;
  nextArpMs: number;
  /**
   * The target's MAC address, or null until ARP has found it. It is never refreshed, because another ARP broadcast
   * would repair the address tables that the probe is testing.
   */
  targetMac: Mac | null;
  timer: Timer | null;
}

/**
 * An end station that answers ARP and ping, and sends probes. A probe is a stream of pings to another host, whose
 * losses show an outage.
 */
export class Host implements Device {
  private readonly probes = new Map<number, RunningProbe>();

  constructor(
    private readonly mac: Mac,
    private readonly ip: Ipv4,
    private readonly context: DeviceContext,
    /** For a host on a trunk, the VLANs in which it answers. A reply has the same tag as its request. */
    private readonly tags?: readonly number[],
  ) {}

  setProbes(specs: readonly ProbeSpec[]): void {
    for (const probe of this.probes.values()) {
      if (specs.some(({ id }) => id === probe.id)) continue;
      probe.timer?.cancel();
      this.probes.delete(probe.id);
    }
    for (const spec of specs) {
      if (this.probes.has(spec.id)) continue;
      const dueMs = this.context.clock.now();
      const probe = { ...spec, sequence: 0, dueMs, nextArpMs: dueMs, targetMac: null, timer: null };
      this.probes.set(spec.id, probe);
      this.sendProbe(probe);
    }
  }

  /** Sends a gratuitous ARP in each of the host's VLANs. */
  announce(): void {
    for (const tag of this.tags ?? [UNTAGGED]) this.sendArpRequest(this.ip, tag);
  }

  receive(_from: PhysicalPort, { frame }: Packet): void {
    const destination = destinationOf(frame);
    if (destination !== this.mac && destination !== BROADCAST) return;
    const tag = this.tags ? (vlanTagOf(frame) ?? UNTAGGED) : UNTAGGED;
    if (this.tags && !this.tags.includes(tag)) return;
    if (!this.receiveEcho(frame, tag)) this.receiveArp(frame, tag);
  }

  stop(): void {
    this.setProbes([]);
  }

  private receiveArp(frame: Uint8Array, tag: number): void {
    const arp = decodeArp(frame);
    if (arp?.targetIp !== this.ip || arp.senderMac === this.mac) return;
    const { senderMac: targetMac, senderIp: targetIp } = arp;
    for (const probe of this.probes.values()) {
      if (probe.toIp !== targetIp || probe.targetMac !== null) continue;
      probe.targetMac = targetMac;
      this.context.probeSkipper?.recordArpReply(probe.id);
      if (probe.ping) this.sendRequest(probe, targetMac, probe.sequence - 1);
    }
    if (arp.op === 'request') {
      this.send(encodeArp({ op: 'reply', senderMac: this.mac, senderIp: this.ip, targetMac, targetIp }), tag);
    }
  }

  private receiveEcho(frame: Uint8Array, tag: number): boolean {
    const echo = decodeEcho(frame);
    if (echo?.destinationIp !== this.ip) return false;
    const { clock, outbox, probeSkipper } = this.context;
    const payload = decodeProbePayload(echo.payload);
    if (echo.kind === 'reply' || payload?.oneWay) {
      if (payload) outbox.probeArrived(echo.identifier, payload.sequence, clock.now());
      probeSkipper?.recordArrival();
      return true;
    }
    this.send(
      encodeEcho({
        ...echo,
        kind: 'reply',
        sourceMac: this.mac,
        sourceIp: this.ip,
        destinationMac: echo.sourceMac,
        destinationIp: echo.sourceIp,
      }),
      tag,
    );
    return true;
  }

  /**
   * Sends a probe's next packet. If no ARP reply has arrived yet, the packet still counts as sent, and therefore as
   * lost.
   */
  private sendProbe(probe: RunningProbe): void {
    const { clock, outbox, probeSkipper } = this.context;
    const nowMs = clock.now();
    const sequence = probe.sequence++;
    outbox.probeSent(probe.id, sequence, nowMs);
    const { targetMac, intervalMs } = probe;
    if (targetMac !== null) {
      this.sendOrSkip(probe, intervalMs, () => this.sendRequest(probe, targetMac, sequence));
    } else if (nowMs >= probe.nextArpMs) {
      probe.nextArpMs = nowMs + probe.arpRetryMs;
      this.sendOrSkip(probe, Math.ceil(probe.arpRetryMs / intervalMs) * intervalMs, () =>
        this.sendArpRequest(probe.toIp),
      );
    }
    if (probe.sequence === probe.ping?.count) return;
    // After a stall the missed packets are skipped, because a burst of them would measure nothing.
    probe.dueMs = Math.max(probe.dueMs + intervalMs, nowMs);
    if (probeSkipper) this.skipAhead(probe, probeSkipper);
    probe.timer = clock.at(probe.dueMs - clock.resolutionMs / 2, () => this.sendProbe(probe));
  }

  /** Sends the probe's latest frame, unless a simulation already knows what would become of it. */
  private sendOrSkip({ id, sequence }: RunningProbe, periodMs: number, transmit: () => void): void {
    const { clock, outbox, probeSkipper } = this.context;
    if (!probeSkipper) return transmit();
    for (const tookMs of probeSkipper.sendOrSkip(id, periodMs, transmit))
      outbox.probeArrived(id, sequence - 1, clock.now() + tookMs);
  }

  /**
   * Counts the coming packets that will have the same outcome as the latest, without sending them. The last such packet
   * is not counted here but gets a timer as usual, so that later timers fire in the same order as without skipping.
   */
  private skipAhead(probe: RunningProbe, probeSkipper: ProbeSkipperHooks): void {
    const { outbox } = this.context;
    const { id, intervalMs, targetMac, arpRetryMs } = probe;
    const untilMs = probeSkipper.sameOutcomeUntilMs(id, outbox.nextReportMs);
    let { dueMs, nextArpMs } = probe;
    let count = 0;
    let frames = 0;
    let lastFrameMs = 0;
    for (; dueMs + intervalMs < untilMs; dueMs += intervalMs, count++) {
      if (targetMac === null && dueMs < nextArpMs) continue;
      nextArpMs = dueMs + arpRetryMs;
      lastFrameMs = dueMs;
      frames++;
    }
    probe.dueMs = dueMs;
    probe.nextArpMs = nextArpMs;
    if (count > 0) outbox.probeRepeated(id, probe.sequence - 1, count, intervalMs);
    if (frames > 0) probeSkipper.recordSkippedFrames(id, frames, lastFrameMs);
  }

  private sendRequest({ id, toIp, oneWay }: ProbeSpec, targetMac: Mac, sequence: number): void {
    this.send(
      encodeEcho({
        kind: 'request',
        sourceMac: this.mac,
        sourceIp: this.ip,
        destinationMac: targetMac,
        destinationIp: toIp,
        identifier: id,
        sequence: sequence & 0xffff,
        payload: encodeProbePayload({ sequence, oneWay }),
      }),
    );
  }

  private sendArpRequest(targetIp: Ipv4, tag: number = UNTAGGED): void {
    this.send(encodeArp({ op: 'request', senderMac: this.mac, senderIp: this.ip, targetMac: 0, targetIp }), tag);
  }

  private send(frame: Uint8Array, tag: number = UNTAGGED): void {
    this.context.physicalPorts[0]?.linkEnd.send(
      this.context.packets.wrap(tag === UNTAGGED ? frame : tagFrame(frame, tag)),
    );
  }
}
