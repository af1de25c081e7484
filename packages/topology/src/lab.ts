import type { FaultAction, Side } from '@stplab/faults';
import type { BridgeConfig, ExternalCable, Impairments, PortRole, PortState, Transport } from '@stplab/node/model';
import type { Ipv4, Mac } from '@stplab/wire';
import type { BridgeKeys } from './document.ts';

export interface BridgeNode {
  kind: 'bridge';
  name: string;
  config: BridgeConfig;
  /** What `config` was resolved from: the bridge's own keys over its links', its `config:` file's and the defaults. */
  keys: BridgeKeys;
}

export interface HostNode {
  kind: 'host';
  name: string;
  mac: Mac;
  ip: Ipv4;
  /** How many user ports it stands for. Absent means 1. */
  count?: number;
  /** The other hosts of its VLAN need to reach it, or another gateway of that VLAN. */
  gateway?: true;
  /** It stands for a VLAN interface of its switch, so its link is no cable and cannot fail alone. */
  svi?: true;
  /** On a trunk: the VLANs that it answers in, in ascending order. Absent for a host that sends no tags. */
  vlans?: number[];
  /** It never broadcasts unasked. Every host behaves so; this records that the lab file asked for it. */
  quiet?: true;
}

export interface HubNode {
  kind: 'hub';
  name: string;
}

export interface ExternalNode {
  kind: 'external';
  name: string;
  cable: ExternalCable;
}

export type LabNode = BridgeNode | HostNode | HubNode | ExternalNode;

export interface Endpoint {
  node: string;
  /** On a bridge, the number of its port in `BridgeConfig.ports`: the members of a port channel share one. */
  port: number;
  /** Of the jack that the cable is in, which for a member of a port channel is not the channel's. */
  label: string;
  /** As people name it: `access:Gi0/1` on a bridge, and the node's name elsewhere. */
  text: string;
}

export type { Side };

export interface Link {
  /** Its place in `Lab.links`. */
  index: number;
  name: string | null;
  /** `access:1 -- core1:2` */
  text: string;
  ends: [Endpoint, Endpoint];
  transport: Transport;
  speedBitsPerS: number;
  /** Of each direction. */
  impairments: Impairments;
}

export interface Probe {
  from: string;
  /** A host's name, or an address as the lab file gave it. */
  to: string;
  toIp: Ipv4;
  /** Null for an address outside the lab. */
  toHost: string | null;
  intervalMs: number;
  oneWay: boolean;
}

export interface PortExpectation {
  bridge: string;
  label: string;
  role?: PortRole;
  state?: PortState;
}

export interface Expectation {
  /** Limits `maxOutageMs`, `minOutageMs` and `reachable` to the probes with this `from`, and this `to` if given. */
  probe?: { from: string; to?: string };
  maxOutageMs?: number;
  minOutageMs?: number;
  maxConvergenceMs?: number;
  root?: string;
  ports?: PortExpectation[];
  /** Without it, `root` and `ports` mean each bridge's lowest-numbered tree. */
  tree?: number;
  reachable?: boolean;
  loop?: boolean | 'allowed';
  converged?: boolean;
}

/** Bridge keys as the lab file spells them. A null value restores the key's default. */
export type BridgeSettings = Record<string, unknown>;

/** What a step does. `link` is an index into `Lab.links`, and `port` is a port's number. */
export type Action =
  | FaultAction
  | { kind: 'restore-link'; link: number }
  | { kind: 'restore-bridge'; bridge: string }
  | { kind: 'set'; bridge: string; to: BridgeSettings }
  | { kind: 'mcheck'; bridge: string; port: number }
  | { kind: 'wait'; durationMs: number }
  | { kind: 'together'; actions: Action[] };

export interface Step {
  action: Action;
  expect: Expectation[];
  /** Starts this long after the step before began, whether or not that one has ended. */
  afterMs?: number;
  timeoutMs?: number;
}

/** A lab file with every short form and default resolved. It is plain data, and is never changed in place. */
export interface Lab {
  name: string;
  description: string;
  bridges: BridgeNode[];
  hosts: HostNode[];
  hubs: HubNode[];
  externals: ExternalNode[];
  links: Link[];
  /** What `trunk: true` carries, beside the VLANs that its own bridge names. In ascending order. */
  vlans: number[];
  probes: Probe[];
  /** Of the `boot` step. */
  expect: Expectation[];
  scenario: Step[];
  /** What loading had to say: keys and configuration lines that have no effect. */
  warnings: string[];
}
