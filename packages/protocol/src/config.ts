import type { Mac } from '@stplab/wire';
import type { AgentSettings } from './port-agents/table.ts';

export const PROTOCOLS = ['none', 'stp', 'rstp', 'mstp', 'pvst', 'rapid-pvst'] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** 0 for a single tree or the CIST, else the MST instance or the VLAN. */
export type TreeId = number;

export interface BridgeTimes {
  helloS: number;
  maxAgeS: number;
  forwardDelayS: number;
}

/** Priority and times apply under the per-VLAN protocols only. The priority has no system id extension in it. */
export interface VlanConfig extends BridgeTimes {
  id: number;
  priority: number;
  stp: boolean;
}

export interface MstInstanceConfig {
  /** 1 to 4094. */
  id: number;
  vlans: number[];
  priority: number;
}

export interface MstConfig {
  region: string;
  revision: number;
  maxHops: number;
  pvstSimulation: boolean;
  /** By ascending id. */
  instances: MstInstanceConfig[];
}

export interface PortTreeConfig {
  cost: number;
  priority: number;
}

export interface PortConfig extends PortTreeConfig, AgentSettings {
  /** 1 to 4095. The port id is `priority << 8 | number`. */
  number: number;
  label: string;
  mac: Mac;
  edge: boolean | 'auto';
  pointToPoint: boolean;
  shutdown: boolean;
  bpduFilter: boolean;
  rootGuard: boolean;
  loopGuard: boolean;
  /** The VLAN of untagged frames: an access port's VLAN, or a trunk's native VLAN, which the trunk may not allow. */
  untaggedVlan: number;
  /** A trunk's allowed VLANs in ascending order, or null on an access port. */
  trunk: number[] | null;
  /** Cost and priority in those trees of the running protocol where they differ from the port's own. */
  trees: Partial<Record<TreeId, PortTreeConfig>>;
}

/** Every value is the effective one: defaults, costs by speed and UplinkFast's priority and costs are already in. */
export interface BridgeConfig extends BridgeTimes {
  protocol: Protocol;
  mac: Mac;
  priority: number;
  ageingS: number;
  txHoldCount: number;
  costMethod: 'short' | 'long';
  uplinkFast: { framesPerS: number } | null;
  backboneFast: boolean;
  bpdus: 'flood' | 'drop';
  /** Every VLAN that a port carries or that the configuration names, by ascending id. */
  vlans: VlanConfig[];
  mst: MstConfig;
  /** By ascending number. A port channel is one port. */
  ports: PortConfig[];
}

export function isPerVlan(protocol: Protocol): boolean {
  return protocol === 'pvst' || protocol === 'rapid-pvst';
}

export function isClassic(protocol: Protocol): boolean {
  return protocol === 'stp' || protocol === 'pvst';
}

export function carriesVlan(port: PortConfig, vlan: number): boolean {
  return port.trunk ? port.trunk.includes(vlan) : port.untaggedVlan === vlan;
}

/** The tree whose port states govern a VLAN, or null where no protocol runs and every live port forwards. */
export function treeOfVlan(config: BridgeConfig, vlan: number): TreeId | null {
  if (config.protocol === 'none') return null;
  if (isPerVlan(config.protocol)) return config.vlans.find(({ id }) => id === vlan)?.stp ? vlan : null;
  if (config.protocol === 'mstp') return config.mst.instances.find(({ vlans }) => vlans.includes(vlan))?.id ?? 0;
  return 0;
}
