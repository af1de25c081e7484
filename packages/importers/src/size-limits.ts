import { LabError } from '@stplab/topology';

/** The largest network that the caller can use. */
export interface SizeLimits {
  switches?: number;
  vlans?: number;
}

const UNITS = { switches: 'switches', vlans: 'VLANs' } as const;

export function checkLimit(limits: SizeLimits, what: keyof SizeLimits, count: number): void {
  const limit = limits[what] ?? Infinity;
  if (count <= limit) return;
  throw new LabError(`the network is over the limit of ${limit.toLocaleString('en-US')} ${UNITS[what]}`);
}

/** Checks the number of VLANs. VLAN 1 exists on every switch by default, so it does not count. */
export function checkVlanLimit(limits: SizeLimits, vlans: number[]): void {
  checkLimit(limits, 'vlans', vlans.filter((vlan) => vlan !== 1).length);
}
