import type { Given, Rule } from '@stplab/switch-config/cisco';
import { type BridgeAccess, Refusal, type Snapshot } from './bridge-access.ts';
import { showSpantree, showSpantreePorts, showSpantreeUplinkFast } from './show/catos.ts';
import { enabled } from './show/layout.ts';
import { showMst, showMstConfiguration } from './show/mst.ts';
import { showAddresses, showInterfaceStatus } from './show/ports.ts';
import {
  showBlockedPorts,
  showInconsistentPorts,
  showInterface,
  showRoots,
  showSpanningTree,
} from './show/spanning-tree.ts';
import { showBackboneFast, showSummary, showUplinkFast } from './show/summary.ts';
import { portNumbers } from './show/trees.ts';

/** A command that changes no configuration. It returns the lines to print. */
export type Exec = (snapshot: Snapshot, given: Given, access: BridgeAccess) => string[] | Promise<string[]>;

const addresses: Exec = async (snapshot, given, access) =>
  showAddresses(snapshot, await access.addresses(snapshot.bridge.name), given);

const clearAddresses: Exec = async ({ bridge }, _, access) => {
  await access.clearAddresses(bridge.name);
  return [];
};

const redetectProtocols: Exec = async (snapshot, given, access) => {
  const { name, config } = snapshot.bridge;
  const named = given.ports().length > 0 ? portNumbers(snapshot, given.ports()) : undefined;
  const ports = config.ports.filter(({ number }) => named?.has(number) ?? true);
  if (ports.length > 0) await access.apply({ together: ports.map(({ label }) => ({ mcheck: `${name}:${label}` })) });
  return [];
};

function refused(reason: string): Exec {
  return () => {
    throw new Refusal(reason);
  };
}

const ADDRESS_FILTERS = '[dynamic] [address <mac>] [interface <interfaces>] [vlan <vlans>]';

export const EXEC_COMMANDS: readonly Rule<Exec>[] = [
  ['show spanning-tree [vlan <vlans>] [active]', (snapshot, given) => showSpanningTree(snapshot, given.ids('vlans'))],
  [
    'show spanning-tree [vlan <vlans>] interface <interfaces>',
    (snapshot, given) => showInterface(snapshot, given.ports(), given.ids('vlans')),
  ],
  ['show spanning-tree mst [<instances>]', (snapshot, given) => showMst(snapshot, given.ids('instances'))],
  [
    'show spanning-tree mst configuration [digest]',
    (snapshot, given) => showMstConfiguration(snapshot, { digest: given.has('digest') }),
  ],
  [
    'show spanning-tree summary [totals]',
    (snapshot, given) => showSummary(snapshot, { totalsOnly: given.has('totals') }),
  ],
  ['show spanning-tree root', showRoots],
  ['show spanning-tree uplinkfast', showUplinkFast],
  ['show spanning-tree backbonefast', showBackboneFast],
  ['show spanning-tree blockedports', showBlockedPorts],
  ['show spanning-tree inconsistentports', showInconsistentPorts],
  [`show mac address-table ${ADDRESS_FILTERS}`, addresses],
  [`show =mac-address-table ${ADDRESS_FILTERS}`, addresses],
  ['show interfaces status', showInterfaceStatus],
  [
    'show =spantree [<vlans>] [active]',
    (snapshot, given) => showSpantree(snapshot, given.ids('vlans'), given.has('active')),
  ],
  ['show =spantree <ports>', (snapshot, given) => showSpantreePorts(snapshot, given.ports())],
  ['show =spantree uplinkfast [<vlans>]', (snapshot, given) => showSpantreeUplinkFast(snapshot, given.ids('vlans'))],
  ['show =spantree backbonefast', ({ bridge }) => [`Backbonefast is ${enabled(bridge.config.backboneFast)}.`]],
  ['clear spanning-tree detected-protocols [interface <interfaces>]', redetectProtocols],
  ['clear =spantree detected-protocols [<ports>]', redetectProtocols],
  ['clear mac address-table [dynamic]', clearAddresses],
  ['ping [<line>]', refused('A bridge has no IP address; ping between hosts with "stplab ping"')],
  ['show running-config [<line>]', refused('A bridge keeps no configuration text; try "show spanning-tree summary"')],
  ['write [memory]', refused('Changes last until the lab is down; the lab file is never written')],
];
