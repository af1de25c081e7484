import { type BlockedBy, isClassic, type PortRole, type PortState, type Protocol } from '@stplab/node/model';
import { heading, row } from './layout.ts';
import { shortName, type TreePort } from './trees.ts';

const ROLES: Record<PortRole, string> = {
  root: 'Root',
  designated: 'Desg',
  alternate: 'Altn',
  backup: 'Back',
  master: 'Mstr',
  disabled: 'Disb',
};

const STATES: Record<PortState, string> = {
  disabled: 'DIS',
  blocking: 'BLK',
  discarding: 'BLK',
  listening: 'LIS',
  learning: 'LRN',
  forwarding: 'FWD',
};

/** The names that IOS gives to the inconsistent states. BPDU guard has none, because it disables its port instead. */
export const INCONSISTENCIES: Partial<Record<BlockedBy, { mark: string; name: string }>> = {
  'root-guard': { mark: 'ROOT', name: 'Root Inconsistent' },
  'loop-guard': { mark: 'LOOP', name: 'Loop Inconsistent' },
  'pvid-inconsistency': { mark: 'PVID', name: 'Port VLAN ID Mismatch' },
  'type-inconsistency': { mark: 'TYPE', name: 'Port Type Inconsistent' },
  'pvst-inconsistency': { mark: 'PVST', name: 'PVST Sim. Inconsistent' },
};

interface Layout {
  title: string;
  width: number;
  protocol: Protocol;
}

/** Formats the table of ports. Each row begins with the entry's `name`, or else with the name of the port. */
export function portTable(ports: (TreePort & { name?: string })[], { title, width, protocol }: Layout): string[] {
  const rows = ports.map((port) => {
    const { name = shortName(port.config.label), config, role, state, cost, portId, blockedBy } = port;
    const inconsistency = blockedBy && INCONSISTENCIES[blockedBy];
    const id = `${(portId - config.number) >> 8}.${config.number}`;
    const type = [...portType(port, protocol), ...(inconsistency ? [`*${inconsistency.mark}_Inc`] : [])].join(' ');
    // Under root guard, the standard's role for the port is alternate, but IOS shows it as designated.
    const displayedRole = blockedBy === 'root-guard' ? 'designated' : role;
    return row(
      [width, 4, 13, 8],
      name,
      ROLES[displayedRole],
      (inconsistency ? 'BKN*' : `${STATES[state]} `) + cost,
      id,
      type,
    );
  });
  return [...heading([width, 4, 3, 9, 8, 32], title, 'Role', 'Sts', 'Cost', 'Prio.Nbr', 'Type'), ...rows];
}

function portType({ pointToPoint, edge, boundary, sends }: TreePort, protocol: Protocol): string[] {
  const words = [pointToPoint ? 'P2p' : 'Shr'];
  if (edge) words.push('Edge');
  if (boundary) words.push(`Bound(${boundary.toUpperCase()})`);
  else if (sends === 'stp' && !isClassic(protocol)) words.push('Peer(STP)');
  return words;
}
