import type { DialectName } from '@stplab/switch-config';

/** Turns the N of a container's `ethN` into the name that the device's configuration uses for that port. */
export type PortNaming = (index: number) => string;

/** A containerlab kind whose startup configuration can be read. */
export interface NodeKind {
  /** Matches the kind's name, in lower case and without dashes or underscores. */
  name: RegExp;
  /** If given, the node's `type` must match as well. */
  type?: RegExp;
  role: 'switch' | 'router';
  dialect: DialectName;
  /** The ways in which the kind's images name their ports. The first is the usual one. */
  namings: [PortNaming, ...PortNaming[]];
  /** A name that a link may use in place of `ethN`. The pattern captures a number, and N is that number plus `offset`. */
  alias?: { pattern: RegExp; offset: number };
  /** True if containerlab does not expand environment variables in the kind's startup-config file. */
  keepsVariables?: boolean;
}

const fourPerSlot = (index: number): string => `${Math.floor(index / 4)}/${index % 4}`;

const EOS_NAMING: PortNaming = (index) => `Ethernet${index}`;
const IOL = {
  dialect: 'ios',
  namings: [(index) => `Ethernet${fourPerSlot(index)}`],
  keepsVariables: true,
} satisfies Partial<NodeKind>;

/** The device's own `GigabitEthernet0/0` is for management, but containerlab calls the first data port `Gi0`. */
const VIOS_ALIAS = { pattern: /^(?:Gi|GigabitEthernet) ?(\d{1,4})$/i, offset: 1 };
const VIOS_DOCUMENTED_NAMING: PortNaming = (index) => `GigabitEthernet${index - 1}`;
const VIOS_SWITCH = {
  role: 'switch',
  dialect: 'ios',
  namings: [(index) => `GigabitEthernet${fourPerSlot(index)}`, VIOS_DOCUMENTED_NAMING],
  alias: VIOS_ALIAS,
} satisfies Partial<NodeKind>;

/**
 * The first entry that matches a node applies. The aliases are the `InterfaceRegexp` and `InterfaceOffset` of each kind
 * in containerlab's source. A kind needs no `alias` here if containerlab's aliases for it are the device's own port
 * names.
 */
export const NODE_KINDS: NodeKind[] = [
  {
    name: /veos$/,
    role: 'switch',
    dialect: 'eos',
    namings: [EOS_NAMING, (index) => `Ethernet1/${index}`],
    alias: { pattern: /^(?:Et|Ethernet)1\/(\d{1,4})$/i, offset: 0 },
  },
  {
    name: /eos$/,
    role: 'switch',
    dialect: 'eos',
    namings: [EOS_NAMING],
    alias: { pattern: /^et(\d{1,4})$/, offset: 0 },
  },
  { name: /iol$/, type: /^l2$/, role: 'switch', ...IOL },
  { name: /vios$/, type: /^(l2|switch)$/, ...VIOS_SWITCH },
  { name: /viosl2$/, ...VIOS_SWITCH },
  { name: /cat9kv$/, role: 'switch', dialect: 'ios', namings: [(index) => `GigabitEthernet1/0/${index}`] },
  { name: /(n9kv|nxos)$/, role: 'switch', dialect: 'nx-os', namings: [(index) => `Ethernet1/${index}`] },
  { name: /iol$/, role: 'router', ...IOL },
  {
    name: /vios$/,
    role: 'router',
    dialect: 'ios',
    namings: [(index) => `GigabitEthernet0/${index}`, VIOS_DOCUMENTED_NAMING],
    alias: VIOS_ALIAS,
  },
  {
    name: /(csr|csr1000v|c8000v)$/,
    role: 'router',
    dialect: 'ios',
    namings: [(index) => `GigabitEthernet${index + 1}`],
  },
  {
    name: /(xrd|xrdvrouter|xrv|xrv9k)$/,
    role: 'router',
    dialect: 'ios',
    namings: [(index) => `GigabitEthernet0/0/0/${index - 1}`, (index) => `TenGigE0/0/0/${index - 1}`],
    // XRd writes `Gi0/0/0/1` as `Gi0-0-0-1`, since a Linux interface name cannot hold a slash.
    alias: { pattern: /^(?:Gi|GigabitEthernet|Te|TenGigE|TenGigabitEthernet) ?0[/-]0[/-]0[/-](\d{1,4})$/i, offset: 1 },
  },
];

/** Returns the device's name for the interface that a link names, or null if that is the management interface. */
export function portName(kind: NodeKind, naming: PortNaming, linkInterface: string): string | null {
  // cEOS writes `Ethernet2/1/1` as `eth2_1_1`.
  const [base = '', ...subPorts] = linkInterface.split(/_(?=\d)/);
  const ethNumber = /^eth(\d{1,4})$/.exec(base)?.[1];
  const aliasNumber = kind.alias?.pattern.exec(base)?.[1];
  if (ethNumber === undefined && aliasNumber === undefined) return linkInterface;
  const index = ethNumber === undefined ? Number(aliasNumber) + (kind.alias?.offset ?? 0) : Number(ethNumber);
  return index === 0 ? null : [naming(index), ...subPorts].join('/');
}
