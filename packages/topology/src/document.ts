import type { FaultKeysDocument } from '@stplab/faults';
import type { Protocol } from '@stplab/node/model';

// The lab file as typed objects. The schema is checked against these, which keep its library out of users' types.

/** With a unit: `250us`, `2ms`, `15s`. */
type Duration = string;
/** `10`, `"1,3,5-9"` or `[10, "20-29"]`. */
type VlanList = number | string | (number | string)[];
/** A link's name, one of its endpoints, or its two nodes. */
type LinkReference = string | string[];

export interface TimerKeys<Seconds = number> {
  hello?: Seconds;
  'max-age'?: Seconds;
  'forward-delay'?: Seconds;
}

export interface VlanKeys<Seconds = number> extends TimerKeys<Seconds> {
  priority?: number;
  stp?: boolean;
}

export interface InstanceKeys<Vlans = number[]> {
  vlans?: Vlans;
  priority?: number;
}

export interface MstKeys<Vlans = number[]> {
  region?: string;
  revision?: number;
  'max-hops'?: number;
  'pvst-simulation'?: boolean;
  instances?: Record<string, InstanceKeys<Vlans>>;
}

export interface PortTreeKeys {
  cost?: number;
  priority?: number;
}

/** The port keys that a link may give for both its ends. */
export interface SharedPortKeys<Vlans = number[]> {
  vlan?: number;
  trunk?: boolean | Vlans;
  'native-vlan'?: number;
  channel?: number;
}

export interface PortKeys<Vlans = number[]> extends PortTreeKeys, SharedPortKeys<Vlans> {
  number?: number;
  speed?: string;
  edge?: boolean | 'auto';
  'link-type'?: 'point-to-point' | 'shared';
  shutdown?: boolean;
  'bpdu-guard'?: boolean;
  'bpdu-filter'?: boolean;
  'root-guard'?: boolean;
  'loop-guard'?: boolean;
  vlans?: Record<string, PortTreeKeys>;
  instances?: Record<string, PortTreeKeys>;
}

/** Without type arguments, the form that loading leaves: each value in one spelling, and a map's key one VLAN. */
export interface BridgeKeys<Vlans = number[], Seconds = number> extends TimerKeys<Seconds> {
  protocol?: Protocol;
  priority?: number;
  mac?: string;
  ageing?: Seconds;
  'tx-hold-count'?: number;
  'cost-method'?: 'short' | 'long';
  portfast?: boolean;
  /** For every port with `edge: true`. */
  'bpdu-guard'?: boolean;
  /** For every port with `edge: true` that faces a host. */
  'bpdu-filter'?: boolean;
  /** For every other point-to-point port that has no root guard. */
  'loop-guard'?: boolean;
  uplinkfast?: boolean | { rate?: number };
  backbonefast?: boolean;
  vlans?: Record<string, VlanKeys<Seconds>>;
  bpdus?: 'flood' | 'drop';
  mst?: MstKeys<Vlans>;
  ports?: Record<string, PortKeys<Vlans>>;
}

export type PortDocument = PortKeys<VlanList>;

export interface BridgeDocument extends BridgeKeys<VlanList, number | Duration> {
  /** The path of an IOS or CatOS configuration, from the lab file's folder. */
  config?: string;
}

export interface HostDocument {
  mac?: string;
  ip?: string;
  /** How many user ports it stands for. With 0 it is no user. */
  count?: number;
  gateway?: boolean;
  /** For a gateway that stands for a VLAN interface of its switch. */
  svi?: boolean;
  /** For a host on a trunk, such as a router on a stick. */
  vlans?: VlanList;
  quiet?: true;
}

export interface ExternalDocument {
  vxlan?: { listen: string; remote: string; vni?: number };
  udp?: { listen: string; remote: string };
}

export interface ImpairmentDocument {
  delay?: Duration;
  jitter?: Duration;
  loss?: string;
  'loss-burst'?: number;
  duplicate?: string;
  reorder?: string;
  corrupt?: string;
  rate?: string;
}

export interface LinkDocument extends ImpairmentDocument, SharedPortKeys<VlanList> {
  endpoints: string[];
  name?: string;
  speed?: string;
  transport?: 'udp' | 'ws';
}

export interface ProbeDocument {
  from: string;
  to: string;
  interval?: Duration;
  'one-way'?: boolean;
}

export interface ExpectationDocument {
  probe?: { from: string; to?: string };
  'max-outage'?: Duration;
  'min-outage'?: Duration;
  'max-convergence'?: Duration;
  root?: string;
  ports?: Record<string, string>;
  tree?: number;
  reachable?: boolean;
  loop?: boolean | 'allowed';
  converged?: boolean;
}

export interface ActionDocument extends FaultKeysDocument {
  restore?: LinkReference;
  set?: string;
  mcheck?: string;
  wait?: Duration;
  together?: ActionDocument[];
  from?: string;
  to?: Omit<BridgeDocument, 'config'> | Record<string, unknown>;
}

export interface StepDocument extends ActionDocument {
  expect?: ExpectationDocument | ExpectationDocument[];
  after?: Duration;
  timeout?: Duration;
}

/** An object lists whole-number keys first, so nodes with such names keep their order only in a list or a `Map`. */
type Nodes<Keys> = string[] | Record<string, Keys> | Map<string, Keys>;

export interface LabDocument {
  version?: 1;
  name?: string;
  description?: string;
  vlans?: VlanList;
  defaults?: BridgeDocument;
  bridges: Nodes<BridgeDocument>;
  hosts?: Nodes<HostDocument>;
  hubs?: Nodes<Record<string, never>>;
  externals?: Record<string, ExternalDocument> | Map<string, ExternalDocument>;
  links?: (string[] | LinkDocument)[];
  probes?: ProbeDocument[];
  expect?: ExpectationDocument | ExpectationDocument[];
  scenario?: StepDocument[];
}
