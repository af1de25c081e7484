export interface CapturedFrame {
  /** The frame's number in the file. It starts at 1, as in Wireshark. */
  number: number;
  epochMs: number;
  /** The frame shares its memory with the file's bytes. */
  frame: Uint8Array;
  /** The name of the capturing interface. Only a pcapng file can have one. */
  interfaceName?: string;
}

/** A capture file is damaged, or has a format that cannot be read. */
export class CaptureError extends Error {
  override readonly name = 'CaptureError';

  constructor(
    readonly offset: number,
    override readonly cause: string,
  ) {
    super(`at byte ${offset}: ${cause}`);
  }
}

export const LINKTYPE_ETHERNET = 1;

export function requireEthernet(linkType: number, offset: number): void {
  if (linkType === LINKTYPE_ETHERNET) return;
  throw new CaptureError(offset, `the link type is ${linkType}, and only Ethernet (1) can be read`);
}

export function requireBytes(view: DataView, offset: number, count: number, what: string): void {
  if (offset + count > view.byteLength) throw new CaptureError(offset, `the file ends in the middle of ${what}`);
}

export function bytesOf(view: DataView, offset: number, count: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + offset, count);
}
