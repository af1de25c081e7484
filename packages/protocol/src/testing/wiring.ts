import { VirtualClock } from '@stplab/clock';

/** A port as `bridge:number`. */
export type End = string;

export function split(end: End): [string, number] {
  const [name, port] = end.split(':');
  return [name, Number(port)];
}

/**
 * Cables on a virtual clock. A link is written as its ends with spaces between them. A link with one end faces a host,
 * and one with three or more is a hub.
 */
export abstract class Wiring {
  readonly clock = new VirtualClock();
  readonly links: End[][];
  /** The ends whose outgoing frames are lost. */
  readonly muted = new Set<End>();
  readonly down = new Set<End>();
  delayMs = (): number => 1;
  private readonly busyUntilMs = new Map<End, number>();
  private readonly timesCut = new Map<End, number>();

  constructor(
    private readonly names: string[],
    links: string[],
  ) {
    this.links = links.map((link) => link.split(' '));
  }

  cut(end: End): void {
    this.setCarrier(this.cable(end), false);
  }

  restore(end: End): void {
    this.setCarrier(this.cable(end), true);
  }

  /** Tells a bridge that the carrier of several ports changed at the same instant. */
  protected abstract carrierChanged(name: string, ports: number[], up: boolean): void;

  protected linkOf(end: End): End[] {
    return this.links.find((ends) => ends.includes(end))!;
  }

  protected cable(end: End): End[] {
    const link = this.linkOf(end);
    return link.length > 2 ? [end] : link;
  }

  protected endsOf(name: string): End[] {
    return this.links.flat().filter((end) => split(end)[0] === name);
  }

  protected portsOf(name: string): number[] {
    const numbers = this.endsOf(name).map((end) => split(end)[1]);
    return numbers.sort((a, b) => a - b);
  }

  protected setCarrier(ends: End[], up: boolean): void {
    for (const end of ends) {
      if (up) this.down.delete(end);
      else this.down.add(end);
      if (!up) this.timesCut.set(end, (this.timesCut.get(end) ?? 0) + 1);
    }
    for (const name of this.names) {
      const ports = ends.map(split).flatMap(([owner, port]) => (owner === name ? [port] : []));
      if (ports.length > 0) this.carrierChanged(name, ports, up);
    }
  }

  /** Calls `arrive` for each other end of the link, in the order of sending, unless that end is cut meanwhile. */
  protected propagate(from: End, arrive: (end: End) => void): void {
    if (this.muted.has(from)) return;
    const arrivalMs = Math.max(this.clock.now() + this.delayMs(), this.busyUntilMs.get(from) ?? 0);
    this.busyUntilMs.set(from, arrivalMs);
    for (const end of this.linkOf(from).filter((each) => each !== from)) {
      const timesCut = this.timesCut.get(end);
      this.clock.at(arrivalMs, () => timesCut === this.timesCut.get(end) && arrive(end));
    }
  }
}
