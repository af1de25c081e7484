import type { ChannelMode, PortMode, PortOffer } from '../reading.ts';

/** The settings of one port that DTP, Cisco's Dynamic Trunking Protocol, negotiates with. */
export type TrunkOffer = Pick<PortOffer, 'mode' | 'noNegotiate'>;

/** Returns whether a port becomes a trunk under DTP's rules. A port with no mode is `dynamic auto`, as on a Catalyst. */
export function becomesTrunk({ mode = 'auto' }: TrunkOffer, far: TrunkOffer): boolean {
  if (mode === 'trunk' || mode === 'access') return mode === 'trunk';
  const farMode: PortMode = far.noNegotiate ? 'access' : (far.mode ?? 'auto');
  return farMode === 'trunk' || farMode === 'desirable' || (farMode === 'auto' && mode === 'desirable');
}

const COMPATIBLE_MODES: Record<ChannelMode, ChannelMode[]> = {
  on: ['on'],
  active: ['active', 'passive'],
  passive: ['active'],
  desirable: ['desirable', 'auto'],
  auto: ['desirable'],
};

/** Returns whether two ends form a port channel under the rules of LACP and PAgP. */
export function formsChannel(near: ChannelMode, far: ChannelMode): boolean {
  return COMPATIBLE_MODES[near].includes(far);
}
