import type { NodeIdentity, RuntimeName, StepResult } from '@stplab/measure';
import type { AddressEntry, NodeStatus, PortInspection } from '@stplab/node';
import type { Lab, LinkCondition } from '@stplab/topology';
import * as z from 'zod';
import type { SerializedError } from './serialized-error.ts';

export interface StepTitle {
  /** Counts the lab's steps. The boot is 0. */
  id: number;
  action: string;
  target: string;
}

export interface LabSummary {
  runtime: RuntimeName;
  seed: number;
  bridges: number;
  /** How many links and nodes have a fault. */
  faults: number;
  uptimeMs: number;
  /** The step that is being measured. A null `obstacle` means that it has converged, and is coming to rest. */
  settling: (StepTitle & { elapsedMs: number; obstacle: string | null }) | null;
}

export interface NodeSnapshot extends NodeStatus {
  node: string;
  identity: NodeIdentity;
}

export interface StepFigures {
  step: StepResult;
  warnings: string[];
}

export interface PingRequest {
  /** A host's name. */
  from: string;
  /** An IPv4 address. */
  toIp: number;
  /** Null to go on until the client leaves. */
  count: number | null;
  intervalMs: number;
  timeoutMs: number;
}

/** Sequence numbers start at 1. Each request gets one `reply` or one `timeout`. */
export type PingEvent =
  { type: 'timeout'; sequence: number } | { type: 'reply' | 'duplicate'; sequence: number; timeMs: number };

/** What a controller can be asked. A question to a node that is killed or frozen is refused, and says so. */
export interface ControllerCommands {
  summary: { args: null; reply: LabSummary };
  conditions: {
    args: null;
    reply: { lab: Lab; links: [number, LinkCondition][]; nodes: [string, 'killed' | 'frozen'][] };
  };
  /** Of the nodes named, or with null of all. Those that do not answer are left out. */
  status: { args: string[] | null; reply: NodeSnapshot[] };
  addresses: { args: string; reply: AddressEntry[] };
  clearAddresses: { args: string; reply: null };
  /** `port` is a port's number. */
  inspect: { args: { bridge: string; tree: number; port: number }; reply: PortInspection | null };
  /** One step as the lab file spells it, such as `{ cut: 'access:1' }`. The reply comes once it has taken effect. */
  apply: { args: unknown; reply: StepTitle };
  /** Waits for the figures of a recent step, by its id. */
  figures: { args: number; reply: StepFigures };
  /** The recent steps that have their figures, oldest first, and without the state of their bridges. */
  steps: { args: null; reply: StepFigures[] };
  ping: { args: PingRequest; reply: null };
  /** Starts the live view unless it runs already, and returns its address. Port 0 is any free port. */
  ui: { args: { port: number }; reply: string };
  /** The reply comes once every node has ended. */
  stop: { args: null; reply: null };
}

export type ControllerCommand = keyof ControllerCommands;
export type ArgsOf<Name extends ControllerCommand> = ControllerCommands[Name]['args'];
export type ReplyOf<Name extends ControllerCommand> = ControllerCommands[Name]['reply'];

/** What the controller sends while a ping runs. */
export interface PingProgress {
  ping: PingEvent[];
}

/** What the controller sends. Its container may run another release than the command does, so the keys must not change. */
export type ControllerMessage = { id: number } & ({ reply: unknown } | PingProgress | { refusal: SerializedError });

const DAY_MS = 86_400_000;
const whole = z.int().min(0);

export const argumentSchemas: { [Name in ControllerCommand]: z.ZodType<ArgsOf<Name>> } = {
  summary: z.null(),
  conditions: z.null(),
  status: z.array(z.string()).nullable(),
  addresses: z.string(),
  clearAddresses: z.string(),
  inspect: z.object({ bridge: z.string(), tree: whole.max(4094), port: whole.max(4095) }),
  apply: z.unknown(),
  figures: whole,
  steps: z.null(),
  ping: z.object({
    from: z.string(),
    toIp: whole.max(2 ** 32 - 1),
    count: whole.min(1).nullable(),
    intervalMs: z.number().min(1).max(DAY_MS),
    timeoutMs: z.number().min(1).max(DAY_MS),
  }),
  ui: z.object({ port: whole.max(65535) }),
  stop: z.null(),
};
