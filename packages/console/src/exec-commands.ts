import type { CommandArgs, Rule } from '@stplab/switch-config/cisco';
import { type BridgeAccess, type BridgeSnapshot, CommandError } from './bridge-access.ts';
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

/**
 * The handler of a command such as `show` or `clear`, which changes no configuration. It returns the lines to print.
 */
export type ExecCommand = (
  snapshot: BridgeSnapshot,
  args: CommandArgs,
  access: BridgeAccess,
) => string[] | Promise<string[]>;

const addresses: ExecCommand = async (snapshot, args, access) =>
  showAddresses(snapshot, await access.addresses(snapshot.bridge.name), args);

const clearAddresses: ExecCommand = async ({ bridge }, _, access) => {
  await access.clearAddresses(bridge.name);
  return [];
};

const redetectProtocols: ExecCommand = async (snapshot, args, access) => {
  const { name, config } = snapshot.bridge;
  const named = args.ports().length > 0 ? portNumbers(snapshot, args.ports()) : undefined;
  const ports = config.ports.filter(({ number }) => named?.has(number) ?? true);
  if (ports.length > 0) await access.apply({ together: ports.map(({ label }) => ({ mcheck: `${name}:${label}` })) });
  return [];
};

function refused(reason: string): ExecCommand {
  return () => {
    throw new CommandError(reason);
  };
}

const ADDRESS_FILTERS = '[dynamic] [address <mac>] [interface <interfaces>] [vlan <vlans>]';

export const EXEC_COMMANDS: readonly Rule<ExecCommand>[] = [
  ['show spanning-tree [vlan <vlans>] [active]', (snapshot, args) => showSpanningTree(snapshot, args.ids('vlans'))],
  [
    'show spanning-tree [vlan <vlans>] interface <interfaces>',
    (snapshot, args) => showInterface(snapshot, args.ports(), args.ids('vlans')),
  ],
  ['show spanning-tree mst [<instances>]', (snapshot, args) => showMst(snapshot, args.ids('instances'))],
  [
    'show spanning-tree mst configuration [digest]',
    (snapshot, args) => showMstConfiguration(snapshot, { digest: args.has('digest') }),
  ],
  [
    'show spanning-tree summary [totals]',
    (snapshot, args) => showSummary(snapshot, { totalsOnly: args.has('totals') }),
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
    (snapshot, args) => showSpantree(snapshot, args.ids('vlans'), args.has('active')),
  ],
  ['show =spantree <ports>', (snapshot, args) => showSpantreePorts(snapshot, args.ports())],
  ['show =spantree uplinkfast [<vlans>]', (snapshot, args) => showSpantreeUplinkFast(snapshot, args.ids('vlans'))],
  ['show =spantree backbonefast', ({ bridge }) => [`Backbonefast is ${enabled(bridge.config.backboneFast)}.`]],
  ['clear spanning-tree detected-protocols [interface <interfaces>]', redetectProtocols],
  ['clear =spantree detected-protocols [<ports>]', redetectProtocols],
  ['clear mac address-table [dynamic]', clearAddresses],
  ['ping [<line>]', refused('A bridge has no IP address; ping between hosts with "stplab ping"')],
  ['show running-config [<line>]', refused('A bridge keeps no configuration text; try "show spanning-tree summary"')],
  ['write [memory]', refused('Changes last until the lab is down; the lab file is never written')],
];
