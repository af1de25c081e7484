import type { IdSet } from '../../id-set.ts';
import type { CommandArgs } from '../grammar/command-args.ts';
import type { Rule } from '../grammar/grammar.ts';
import type { MstRegion, PortModel, SwitchModel } from '../model.ts';

/** The configuration mode in which the next line is read. `other` is any block that has nothing to do with bridging. */
export type Mode =
  | { kind: 'global' }
  | { kind: 'other' }
  | { kind: 'interface'; names: string[] }
  | { kind: 'vlan'; vlans: IdSet }
  /** As on a real switch, the changes to an MST region take effect together, when the mode is left. */
  | { kind: 'mst'; pending: MstRegion };

/** The state that a command's handler reads and changes. */
export interface Context {
  readonly model: SwitchModel;
  readonly mode: Mode;
  readonly line: number;
  enter(mode: Mode): void;
  /** Returns the ports with these names, or all ports if no names are given. */
  ports(names?: string[]): PortModel[];
  /** Reports that the lab does not model the current line as it is written. */
  warn(reason: string): void;
  readonly liveBridge?: LiveBridge;
}

/**
 * The state of a running bridge that some commands depend on. It is present for a command typed at a lab's console, and
 * absent while a saved configuration is read.
 */
export interface LiveBridge {
  /** Returns the root's priority in the tree of a VLAN or an instance, or undefined if this bridge is the root. */
  otherRootPriority(id: number): number | undefined;
  costOf(port: string): number | undefined;
}

export type CommandHandler = (args: CommandArgs, context: Context) => void;
export type Command = Rule<CommandHandler>;

/** The handler for a command that is accepted but makes no difference to a lab. */
export const ignore: CommandHandler = () => {};

/**
 * Returns a handler that warns of a feature that is not modelled. Turning the feature off gives no warning, since the
 * lab does not have it anyway.
 */
export function notModelled(reason: string): CommandHandler {
  return (args, context) => {
    if (args.isPositiveForm && !args.has('disable')) context.warn(reason);
  };
}

/** Returns a handler that runs for each port that the line names, or else for each port of the current `interface`. */
export function eachPort(effect: (port: PortModel, args: CommandArgs, context: Context) => void): CommandHandler {
  return (args, context) => {
    const names = args.values.has('ports') || context.mode.kind !== 'interface' ? args.ports() : context.mode.names;
    for (const port of context.ports(names)) effect(port, args, context);
  };
}
