import { portOf } from '@stplab/topology';
import { formatMac } from '@stplab/wire';
import { escapeControls } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';
import type { View } from './view.ts';

/** Shows the MAC address table of each bridge. */
export const addressesView: View = async ({ conditions: { lab }, nodes }, client) => {
  const hostsByMac = new Map(lab.hosts.map(({ name, mac }) => [mac, name]));
  const tables = lab.bridges
    .filter(({ name }) => nodes.has(name))
    .map(async (bridge) => {
      // If the bridge has just gone down, the request fails. Show no entries for it, as for any bridge that is down.
      const entries = await client.ask('addresses', bridge.name).catch(() => []);
      return entries
        .sort((one, other) => one.vlan - other.vlan || one.mac - other.mac)
        .map(({ vlan, mac, port, ageS }) => ({
          bridge: bridge.name,
          vlan,
          mac: formatMac(mac),
          host: hostsByMac.get(mac) ?? null,
          port: portOf(bridge, port).label,
          ageS: Math.floor(ageS),
        }));
    });
  const addresses = (await Promise.all(tables)).flat();
  const rows = addresses.map(({ bridge, vlan, mac, host, port, ageS }) =>
    [bridge, String(vlan), mac, host ?? '', port, `${ageS} s`].map(escapeControls),
  );
  const headings = ['Bridge', '>VLAN', 'Address', 'Host', 'Port', '>Age'];
  return { data: { addresses }, text: rows.length > 0 ? table(headings, rows) : 'No address has been learned.' };
};
