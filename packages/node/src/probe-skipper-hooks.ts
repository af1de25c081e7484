/**
 * Lets a simulation skip the probes whose outcome is already known. Hosts send their probes through it. Bridges tell it
 * about changes in their address tables, because no event reports those.
 */
export interface ProbeSkipperHooks {
  /**
   * Offers a probe's next frame; the one after follows in `periodMs`. If the frame must really be sent, this calls
   * `transmit` and returns an empty list. Otherwise it returns how long each copy of the frame would have taken to
   * arrive.
   */
  sendOrSkip(probe: number, periodMs: number, transmit: () => void): readonly number[];
  /**
   * Returns the time until which each frame of the probe will have the same outcome as the one just offered. That time
   * is never later than `reportMs`, when the host next reports.
   */
  sameOutcomeUntilMs(probe: number, reportMs: number): number;
  /** Records that the host has counted this many more frames of a probe without offering them, the last at `lastMs`. */
  recordSkippedFrames(probe: number, frames: number, lastMs: number): void;
  /** Records that the frame now being received completes a probe. */
  recordArrival(): void;
  /** Records that a probe's ARP request was answered, so that it sends echo requests from now on. */
  recordArpReply(probe: number): void;
  /** Records that an address table gained, moved or lost an entry. */
  recordAddressChange(): void;
  /** Records that a frame was forwarded by an address entry which expires at this time, unless it is refreshed. */
  recordAddressUse(expiresMs: number): void;
}
