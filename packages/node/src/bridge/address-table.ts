import type { Mac } from '@stplab/wire';

/**
 * The size of the table, for all the VLANs of a bridge together. When it is full, frames to addresses that did not fit
 * are flooded.
 */
export const MAX_ADDRESSES = 16_384;
const SWEEP_EVERY_MS = 1000;

export interface Entry {
  port: number;
  seenMs: number;
}

/**
 * The learned addresses of one VLAN. An entry's age is checked only when it is looked up, so an idle bridge needs no
 * timer.
 */
export interface VlanAddresses {
  readonly entries: Map<Mac, Entry>;
  ageingMs: number;
}

/** The MAC address table, which the standard calls the filtering database. */
export class AddressTable {
  private readonly vlans = new Map<number, VlanAddresses>();
  private size = 0;
  private nextSweepMs = 0;

  ofVlan(vlan: number): VlanAddresses {
    let addresses = this.vlans.get(vlan);
    if (!addresses) this.vlans.set(vlan, (addresses = { entries: new Map(), ageingMs: Infinity }));
    return addresses;
  }

  /** Learns or refreshes an address. Returns false if the table is full. */
  learn(addresses: VlanAddresses, mac: Mac, port: number, nowMs: number): boolean {
    const entry = addresses.entries.get(mac);
    if (entry) {
      entry.port = port;
      entry.seenMs = nowMs;
      return true;
    }
    if (this.size >= MAX_ADDRESSES && nowMs >= this.nextSweepMs) {
      this.nextSweepMs = nowMs + SWEEP_EVERY_MS;
      for (const vlan of this.vlans.values()) this.expire(vlan, nowMs);
    }
    if (this.size >= MAX_ADDRESSES) return false;
    addresses.entries.set(mac, { port, seenMs: nowMs });
    this.size++;
    return true;
  }

  forget(addresses: VlanAddresses, mac: Mac): void {
    if (addresses.entries.delete(mac)) this.size--;
  }

  /** Removes the matching entries, and returns how many there were. */
  remove(addresses: VlanAddresses, matches: (entry: Entry) => boolean): number {
    const before = this.size;
    for (const [mac, entry] of addresses.entries) if (matches(entry)) this.forget(addresses, mac);
    return before - this.size;
  }

  expire(addresses: VlanAddresses, nowMs: number): void {
    this.remove(addresses, (entry) => hasAged(addresses, entry, nowMs));
  }

  /**
   * Changes the ageing time. Entries that had already expired under the old time are removed first, so they do not come
   * back.
   */
  setAgeing(addresses: VlanAddresses, ageingMs: number, nowMs: number): void {
    this.expire(addresses, nowMs);
    addresses.ageingMs = ageingMs;
  }
}

export function hasAged(addresses: VlanAddresses, entry: Entry, nowMs: number): boolean {
  return nowMs - entry.seenMs >= addresses.ageingMs;
}
