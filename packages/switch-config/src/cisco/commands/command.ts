import type { IdSet } from '../../id-set.ts';
import type { Given } from '../grammar/given.ts';
import type { Rule } from '../grammar/grammar.ts';
import type { MstRegion, PortModel, SwitchModel } from '../model.ts';

/** Where in the command hierarchy the next line is read. `other` is a block that has no bearing on bridging. */
export type Mode =
  | { kind: 'global' }
  | { kind: 'other' }
  | { kind: 'interface'; names: string[] }
  | { kind: 'vlan'; vlans: IdSet }
  /** As on a switch, the changes to a region take effect together, when the mode is left. */
  | { kind: 'mst'; pending: MstRegion };

/** What a command acts on. */
export interface Context {
  readonly model: SwitchModel;
  readonly mode: Mode;
  readonly line: number;
  enter(mode: Mode): void;
  /** The ports of these names, or all. */
  ports(names?: string[]): PortModel[];
  /** Says that the line is not modelled as it stands, and why. */
  warn(reason: string): void;
  readonly live?: LiveBridge;
}

/** What a running bridge adds: its ports are fixed, and it knows how its trees stand. */
export interface LiveBridge {
  /** The priority of the root of a VLAN's or an instance's tree, if that is another bridge. */
  rivalPriority(id: number): number | undefined;
  costOf(port: string): number | undefined;
}

export type Effect = (given: Given, context: Context) => void;
export type Command = Rule<Effect>;

/** For a command that changes nothing that a lab could show. */
export const noEffect: Effect = () => {};

/** The `no` form passes in silence, since it leaves the switch as the lab has it. */
export function notModelled(reason: string): Effect {
  return (given, context) => {
    if (given.on && !given.has('disable')) context.warn(reason);
  };
}

/** Applies to the ports that the line names, or else to those of the present `interface`. */
export function eachPort(effect: (port: PortModel, given: Given, context: Context) => void): Effect {
  return (given, context) => {
    const names = given.values.has('ports') || context.mode.kind !== 'interface' ? given.ports() : context.mode.names;
    for (const port of context.ports(names)) effect(port, given, context);
  };
}
