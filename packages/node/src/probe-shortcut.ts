/**
 * Lets a simulation skip the probes whose outcome is already known. Hosts send their probes through it. Bridges tell it
 * about changes in their address tables, because no event reports those.
 */
export interface ProbeShortcut {
  /**
   * Offers a probe's next frame; the one after follows in `periodMs`. If the frame must really be sent, this calls
   * `transmit` and returns an empty list. Otherwise it returns how long each copy of the frame would have taken to
   * arrive.
   */
  send(probe: number, periodMs: number, transmit: () => void): readonly number[];
  /**
   * Returns the time until which each frame of the probe will have the same outcome as the one just offered. That time
   * is never later than `reportMs`, when the host next reports.
   */
  steadyUntil(probe: number, reportMs: number): number;
  /** Records that the host has counted this many more frames of a probe without offering them, the last at `lastMs`. */
  skipped(probe: number, frames: number, lastMs: number): void;
  /** Records that the frame now being received completes a probe. */
  arrived(): void;
  /** Records that a probe's ARP request was answered, so that it sends echo requests from now on. */
  resolved(probe: number): void;
  /** Records that an address table gained, moved or lost an entry. */
  addressesChanged(): void;
  /** Records that a frame was forwarded by an address entry which expires at this time, unless it is refreshed. */
  usedAddress(expiresMs: number): void;
}
