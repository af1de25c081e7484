import { hmac } from '@noble/hashes/hmac.js';
import { md5 } from '@noble/hashes/legacy.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import { writeU16 } from './bytes.ts';

/** The HMAC key for the configuration digest, which 802.1Q publishes. */
const SIGNATURE_KEY = '13ac06a62e47fd51f95d2ba243cd0346';
const VLAN_IDS = 4096;

/** Returns the MST configuration digest of these instances. Every VLAN that they do not list belongs to the CIST. */
export function mstDigest(instances: readonly { id: number; vlans: readonly number[] }[]): string {
  const table = new Uint8Array(2 * VLAN_IDS);
  for (const { id, vlans } of instances) for (const vlan of vlans) writeU16(table, 2 * vlan, id);
  // This avoids node:crypto, because this package also runs in browsers, and a FIPS build of OpenSSL has no MD5.
  return bytesToHex(hmac(md5, hexToBytes(SIGNATURE_KEY), table));
}
