import type { PortConfig } from '@stplab/node/model';

/** The tag that stands for a frame with no 802.1Q header. */
export const UNTAGGED = 0;

export function vlansOf(port: PortConfig): number[] {
  return port.trunk ?? [port.untaggedVlan];
}

export function tagOf(port: PortConfig, vlan: number): number {
  return port.untaggedVlan === vlan ? UNTAGGED : vlan;
}
