/**
 * Lets a simulation leave out the probes whose fate is already known. Hosts send through it, and bridges tell it
 * what their address tables do, since no event reports that.
 */
export interface ProbeShortcut {
  /**
   * A probe has a frame to send, and another after `periodMs`. Either `transmit` is called, and the list is empty, or
   * the frame is left out, and the list says how long each of its arrivals would have taken.
   */
  send(probe: number, periodMs: number, transmit: () => void): readonly number[];
  /**
   * Before the time returned, each probe meets the same fate as the one just offered. It is never later than
   * `reportMs`, when the host next reports.
   */
  steadyUntil(probe: number, reportMs: number): number;
  /** The host has counted this many more of a probe's frames without offering them, the last at `lastMs`. */
  skipped(probe: number, frames: number, lastMs: number): void;
  /** The frame that is being received ends a probe's trip. */
  arrived(): void;
  /** A probe's ARP request was answered, so it sends echo requests from now on. */
  resolved(probe: number): void;
  /** An address table gained, moved or lost an entry. */
  addressesChanged(): void;
  /** A frame followed an address entry that ages out at this time, unless it is refreshed. */
  usedAddress(expiresMs: number): void;
}
