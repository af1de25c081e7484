import type { EndCounters, EndSetting, SocketAddress, TunnelSpec } from '@stplab/link/model';
import type { BridgeConfig, PortInspection, ProtocolEvent, ProtocolStatus, TreeId } from '@stplab/protocol/model';
import type { Ipv4, Mac } from '@stplab/wire';

/** One end of one link, numbered across the lab: twice the link's index, plus the side. */
export type EndId = number;

export function endId(link: { index: number }, side: 0 | 1): EndId {
  return 2 * link.index + side;
}

export interface EndSpec {
  end: EndId;
  /** The bridge port that it belongs to. A port channel has several ends. */
  port: number;
  tunnel: TunnelSpec;
}

export const CAPTURE_MODES = ['bpdu', 'all', 'none'] as const;
export type CaptureMode = (typeof CAPTURE_MODES)[number];

export type DeviceSpec =
  | { kind: 'bridge'; config: BridgeConfig }
  /** A host on a trunk has `tags`: the VLAN tags that it answers to, with 0 for untagged frames. */
  | { kind: 'host'; mac: Mac; ip: Ipv4; tags?: number[] }
  | { kind: 'hub' };

/** All that a node is told about the lab. */
export interface NodeSpec {
  name: string;
  device: DeviceSpec;
  ends: EndSpec[];
  capture: CaptureMode;
  seed: number;
}

export interface ProbeSpec {
  /** The ICMP identifier. */
  id: number;
  toIp: Ipv4;
  intervalMs: number;
  arpRetryMs: number;
  oneWay: boolean;
  /** As the ping command does: a request waits for the ARP reply, and it ends after `count` of them. */
  ping?: { count: number | null };
}

export type NodeEvent =
  | ProtocolEvent
  /** A bridge started with this configuration, or was given it. */
  | { type: 'configured'; config: BridgeConfig }
  /** The carrier of an end changed, or whether what it sends vanishes. */
  | { type: 'link'; end: EndId; up: boolean; silent: boolean }
  /** Frames are circling. Repeated twice a second while they do. */
  | { type: 'storm'; end: EndId }
  | { type: 'flush'; tree: TreeId; port: number; addresses: number }
  | { type: 'fast-ageing'; tree: TreeId; ageingS: number | null }
  /** A frame's destination had an entry that was just found too old, so the frame was flooded. */
  | { type: 'address-aged'; vlan: number; port: number; mac: Mac };

/** Events with equal times took effect together: no frame was relayed between them. */
export type TimedEvent = NodeEvent & { atMs: number };

export interface ProbeSamples {
  probe: number;
  /** The sequence number of `sentMs[0]`. */
  firstSequence: number;
  sentMs: number[];
  /** Replies; for a one-way probe, requests at the target. */
  arrivals: [sequence: number, atMs: number][];
  /** Under a `ProbeShortcut`: each of these packets was followed by `count` more, unnumbered, that met its fate. */
  repeats?: { sequence: number; count: number; intervalMs: number }[];
}

export interface CapturedFrame {
  end: EndId;
  atMs: number;
  frame: Uint8Array;
}

/** Port agents have err-disabled these link ends, or have freed them. The far end of an err-disabled one has no carrier. */
export interface ErrDisableChange {
  ends: EndId[];
  isErrDisabled: boolean;
}

/** What a node sends unasked. Times are on its own clock. */
export interface Report {
  events: TimedEvent[];
  samples: ProbeSamples[];
  frames: CapturedFrame[];
  /** These ask the orchestrator to change carrier. Unlike events, they are not recorded. */
  errDisables?: ErrDisableChange[];
}

/** How well the machine served a node since it was last asked. */
export interface Health {
  timerLatenessMs: number;
  eventLoopDelayMs: number;
  /** Datagrams that the kernel dropped for want of buffer space; null where it does not say. */
  socketDrops: number | null;
  /** Reports that were dropped because the orchestrator did not read them. */
  reportsDropped: number;
}

export interface RelayCounters {
  forwarded: number;
  flooded: number;
  /** Refused by a port's state or VLANs, or bound for the port that they came from. */
  filtered: number;
  /** With a multicast source, or a BPDU that failed validation. */
  invalid: number;
  /** Sources that found the address table full. */
  notLearned: number;
}

export interface BridgeStatus extends ProtocolStatus {
  relay: RelayCounters;
  errDisabledEnds: EndId[];
}

export interface NodeStatus {
  ends: (EndCounters & { end: EndId; up: boolean })[];
  bridge: BridgeStatus | null;
}

export interface AddressEntry {
  mac: Mac;
  vlan: number;
  port: number;
  ageS: number;
}

/** What a node says of its process, to an orchestrator that cannot see into its container. */
export interface ProcessFacts {
  nowMs: number;
  /** When it last went on after `raise` had stopped it. */
  wokeMs: number | null;
  hostname: string;
  /** Processes with equal ids read one clock. Null where the system does not say. */
  clockId: string | null;
}

/** Each command's argument and reply. A reply that is a bare number is the time at which the command took effect. */
export interface Commands {
  /** A node that has started already keeps running, and reports how it stands. `wired` ends have a peer. */
  start: { args: NodeSpec; reply: { wired: EndId[] } };
  /** Gives each end a new tunnel, and returns their ports in order. */
  open: { args: EndId[]; reply: number[] };
  connect: { args: { end: EndId; peer: SocketAddress }[]; reply: null };
  /** Acts at once. The reply waits for `pauseMs`, so that it does not wake the orchestrator during a failover. */
  setEnds: { args: { settings: (EndSetting & { end: EndId })[]; pauseMs?: number }; reply: number };
  configure: { args: BridgeConfig; reply: number };
  mcheck: { args: number; reply: number };
  /** Replaces a host's probes. One that was running already goes on undisturbed. */
  setProbes: { args: ProbeSpec[]; reply: number };
  /** A host broadcasts once, so that every bridge learns it. */
  announce: { args: null; reply: number };
  /** Sends at once all that is waiting to be reported. */
  sync: { args: null; reply: { nowMs: number; atRest: boolean } };
  status: { args: null; reply: NodeStatus };
  health: { args: null; reply: Health | null };
  addresses: { args: null; reply: AddressEntry[] };
  clearAddresses: { args: null; reply: number };
  inspect: { args: { tree: TreeId; port: number }; reply: PortInspection | null };
  process: { args: null; reply: ProcessFacts };
  /** The process sends itself the signal, straight after its reply. */
  raise: { args: 'SIGKILL' | 'SIGSTOP'; reply: number };
  /** Keeps a text for the next controller, and returns the one that it holds. Null only asks. */
  memo: { args: string | null; reply: string | null };
}

export type CommandName = keyof Commands;
export type Args<Name extends CommandName> = Commands[Name]['args'];
export type Reply<Name extends CommandName> = Commands[Name]['reply'];

/** From a node to the orchestrator. */
export type NodeMessage = { report: Report } | { id: number; reply: unknown } | { id: number | null; error: string };
