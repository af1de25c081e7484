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
import type { Device, DeviceContext, Jack } from '../device.ts';
import type { ProbeSpec } from '../messages.ts';
import { decodeProbePayload, encodeProbePayload } from './probe-payload.ts';

const UNTAGGED = 0;

interface RunningProbe extends ProbeSpec {
  sequence: number;
  dueMs: number;
  nextArpMs: number;
  /** Never refreshed once known: another broadcast would repair the very tables that the probe tests. */
  targetMac: Mac | null;
  timer: Timer | null;
}

/** An end station that answers ARP and ping, and sends probes. */
export class Host implements Device {
  private readonly probes = new Map<number, RunningProbe>();

  constructor(
    private readonly mac: Mac,
    private readonly ip: Ipv4,
    private readonly context: DeviceContext,
    /** On a trunk, the tags that it answers to. It answers with the tag that the request came with. */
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

  /** Sends a gratuitous ARP in each of its VLANs. */
  announce(): void {
    for (const tag of this.tags ?? [UNTAGGED]) this.askFor(this.ip, tag);
  }

  receive(_jack: Jack, { frame }: Packet): void {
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
      if (probe.ping) this.sendRequest(probe, targetMac, probe.sequence - 1);
    }
    if (arp.op === 'request') {
      this.send(encodeArp({ op: 'reply', senderMac: this.mac, senderIp: this.ip, targetMac, targetIp }), tag);
    }
  }

  private receiveEcho(frame: Uint8Array, tag: number): boolean {
    const echo = decodeEcho(frame);
    if (echo?.destinationIp !== this.ip) return false;
    const { clock, outbox } = this.context;
    const payload = decodeProbePayload(echo.payload);
    if (echo.kind === 'reply' || payload?.oneWay) {
      if (payload) outbox.probeArrived(echo.identifier, payload.sequence, clock.now());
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

  /** A probe that cannot leave for want of an ARP reply still counts as sent, and so as lost. */
  private sendProbe(probe: RunningProbe): void {
    const { clock, outbox } = this.context;
    const nowMs = clock.now();
    const sequence = probe.sequence++;
    if (probe.targetMac !== null) {
      this.sendRequest(probe, probe.targetMac, sequence);
    } else if (nowMs >= probe.nextArpMs) {
      probe.nextArpMs = nowMs + probe.arpRetryMs;
      this.askFor(probe.toIp);
    }
    outbox.probeSent(probe.id, sequence, nowMs);
    if (probe.sequence === probe.ping?.count) return;
    // After a stall the missed probes are skipped: a burst of them would measure nothing.
    probe.dueMs = Math.max(probe.dueMs + probe.intervalMs, nowMs);
    probe.timer = clock.at(probe.dueMs - clock.resolutionMs / 2, () => this.sendProbe(probe));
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

  private askFor(targetIp: Ipv4, tag: number = UNTAGGED): void {
    this.send(encodeArp({ op: 'request', senderMac: this.mac, senderIp: this.ip, targetMac: 0, targetIp }), tag);
  }

  private send(frame: Uint8Array, tag: number = UNTAGGED): void {
    this.context.jacks[0]?.line.send(this.context.packets.wrap(tag === UNTAGGED ? frame : tagFrame(frame, tag)));
  }
}
