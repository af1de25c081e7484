import { listed, vlanListText } from '@stplab/topology';

/** Formats a list of VLANs, such as `VLAN 10` or `VLANs 10, 20 and 30-39`. */
export function vlansText(vlans: readonly number[]): string {
  const ranges = String(vlanListText(vlans.toSorted((one, other) => one - other))).split(',');
  return `${vlans.length > 1 ? 'VLANs' : 'VLAN'} ${listed(ranges, 'and')}`;
}
