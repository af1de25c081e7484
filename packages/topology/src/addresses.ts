import { isIPv4, isIPv6 } from 'node:net';
import type { SocketAddress } from '@stplab/node/model';
import type { Ipv4, Mac } from '@stplab/wire';

// These MAC addresses are all locally administered, and their ranges do not overlap.
export const FIRST_BRIDGE_MAC = 0x02_00_00_00_00_01;
export const FIRST_HOST_MAC = 0x0a_00_00_00_00_01;
const PORT_MAC_BASE = 0x06_00_00_00_00_00;

export const FIRST_HOST_IP = 0x0a_00_00_01;

export function portMac(bridgeIndex: number, port: number): Mac {
  return PORT_MAC_BASE + (bridgeIndex + 1) * 0x1_00_00 + port;
}

const MAC_FORMS = [/^[\da-f]{1,2}([:-][\da-f]{1,2}){5}$/i, /^[\da-f]{4}([.-][\da-f]{4}){2}$/i, /^[\da-f]{12}$/i];

export function isMacText(text: string): boolean {
  return MAC_FORMS.some((form) => form.test(text));
}

/** Reads a MAC address from text that `isMacText` accepts. */
export function macOf(text: string): Mac {
  const groups = text.split(/[:.-]/).map((group) => group.padStart(2, '0'));
  return parseInt(groups.join(''), 16);
}

export function readIpv4(text: string): Ipv4 | undefined {
  return isIPv4(text) ? text.split('.').reduce((address, part) => address * 256 + Number(part), 0) : undefined;
}

export function readSocketAddress(text: string): SocketAddress | undefined {
  const [, bracketed, unbracketed, port] = /^(?:\[([^\]]+)\]|([a-z\d][a-z\d._-]*)):(\d{1,5})$/i.exec(text) ?? [];
  const host = bracketed ?? unbracketed;
  if (host === undefined || Number(port) < 1 || Number(port) > 65_535) return undefined;
  const valid = bracketed === undefined ? isIPv4(host) || /[a-z]/i.test(host) : isIPv6(host);
  return valid ? { host, port: Number(port) } : undefined;
}

export function formatSocketAddress({ host, port }: SocketAddress): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
