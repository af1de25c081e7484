import type { Protocol } from '@stplab/node/model';
import { ALL_VLANS, type Assignments, type IdSet } from '../id-set.ts';
import type { ChannelMode, PortMode } from '../reading.ts';

/** How one operating system behaves, where those that share this model differ. */
export interface Platform {
  /** Whether the switch can learn VLANs through VTP, in which case its configuration may not list them. */
  hasVtp: boolean;
  /**
   * Whether a port channel is an interface with its own settings. In CatOS it is not: a channel takes the settings of
   * its members, and every port is in a channel group by default.
   */
  hasChannelInterfaces: boolean;
  /** Whether a port that hears no BPDUs becomes an edge port by itself. */
  detectsEdgePorts: boolean;
  /** Whether `spanning-tree portfast` also applies to a trunk, without the word `trunk`. */
  portfastCoversTrunks: boolean;
}

export const IOS_PLATFORM: Platform = {
  hasVtp: true,
  hasChannelInterfaces: true,
  detectsEdgePorts: false,
  portfastCoversTrunks: false,
};

export interface PortTreeValues {
  cost: Assignments;
  priority: Assignments;
}

/** One interface as configured. What is undefined is at the platform's default. */
export interface PortModel {
  name: string;
  /** Where the configuration first names it. */
  line: number;
  shutdown?: boolean;
  routed?: boolean;
  mode?: PortMode;
  noNegotiate?: boolean;
  accessVlan?: number;
  voiceVlan?: number;
  nativeVlan?: number;
  allowed: IdSet;
  speedBitsPerS?: number;
  bandwidthBitsPerS?: number;
  halfDuplex?: boolean;
  channel?: number;
  channelMode?: ChannelMode;
  /** `access` is an edge port only while it does not trunk. */
  portfast?: 'access' | 'always' | 'never' | 'auto';
  linkType?: 'point-to-point' | 'shared';
  bpduGuard?: boolean;
  bpduFilter?: boolean;
  guard?: 'root' | 'loop' | 'none';
  cost?: number;
  priority?: number;
  byVlan: PortTreeValues;
  byInstance: PortTreeValues;
}

export const TIMERS = ['hello', 'max-age', 'forward-delay'] as const;
export type Timer = (typeof TIMERS)[number];

export type TreeValues = Record<'priority' | Timer, Assignments>;

export interface MstRegion {
  name?: string;
  revision?: number;
  /** By instance, but for the CIST, which has the rest. */
  vlans: Map<number, IdSet>;
}

/** A switch as its commands describe it. It is plain data. */
export interface SwitchModel {
  platform: Platform;
  hostname?: string;
  protocol?: Protocol;
  costMethod?: 'short' | 'long';
  ageingS?: number;
  txHoldCount?: number;
  uplinkFast?: { framesPerS: number };
  backboneFast?: boolean;
  portfastDefault?: boolean;
  bpduGuardDefault?: boolean;
  bpduFilterDefault?: boolean;
  loopGuardDefault?: boolean;
  /** True when VTP brings no VLANs, so that the configuration lists all that the switch has. */
  listsOwnVlans?: boolean;
  declaredVlans: IdSet;
  /** Deleted, suspended or shut down. */
  inactiveVlans: IdSet;
  /** VLANs that other commands name: a sign that they exist, where the VLAN database is kept elsewhere. */
  mentionedVlans: IdSet;
  vlansWithoutStp: IdSet;
  byVlan: TreeValues;
  /** The timers of MST are those of instance 0. */
  byInstance: TreeValues;
  region: MstRegion;
  maxHops?: number;
  pvstSimulation?: boolean;
  /** By `portKey`. */
  ports: Map<string, PortModel>;
  /** The ports of each `define interface-range`. */
  portRanges: Map<string, string[]>;
  /** CatOS names the speed of a module, not of a port. */
  moduleSpeeds: Map<number, number>;
  /** Where settings were last made whose fate shows only once the whole configuration is read. */
  lines: Partial<Record<'timers' | 'no-stp', number>>;
}

export const PRIORITY_STEP = 4096;
export const DEFAULT_UPLINKFAST_RATE = 150;
export const UPLINKFAST_COST = 3000;

function treeValues(): TreeValues {
  return { priority: [], hello: [], 'max-age': [], 'forward-delay': [] };
}

export function emptySwitch(platform: Platform): SwitchModel {
  return {
    platform,
    declaredVlans: 0n,
    inactiveVlans: 0n,
    mentionedVlans: 0n,
    vlansWithoutStp: 0n,
    byVlan: treeValues(),
    byInstance: treeValues(),
    region: { vlans: new Map() },
    ports: new Map(),
    portRanges: new Map(),
    moduleSpeeds: new Map(),
    lines: {},
  };
}

export function emptyPort(name: string, line = 0): PortModel {
  return {
    name,
    line,
    allowed: ALL_VLANS,
    byVlan: { cost: [], priority: [] },
    byInstance: { cost: [], priority: [] },
  };
}
