import type { Chart, ChartEvent, Countdown } from '@stplab/chart/model';
import type { Mac } from '@stplab/wire';
import type { KeyDefinitions, KeysAt, SettingOf, ValueType } from './value-types.ts';

// A port agent is a per-port feature, such as BPDU guard, that sits between a cable and its bridge port and can take
// the cable out of use. A bridge runs one copy of it on each port or cable that turns it on. See
// docs/contributing/port-agent.md.

/** The variables that every agent's charts have. An agent extends this interface with variables of its own. */
export interface AgentVariables<Settings = unknown> {
  /** What `configure` returned for this port. A `set` step can replace it. */
  readonly settings: Settings;
  /** Whether the agent has a cable to work on: one that has carrier, and is neither shut down nor taken by another agent. */
  readonly up: boolean;
  /** The agent sets this to take its cable out of use. It has no effect while `up` is false. */
  blocked: boolean;
  readonly bridgeMac: Mac;
  /** The bridge port. A port channel is one port. */
  readonly port: { readonly number: number; readonly label: string; readonly mac: Mac };
  /** The cable's position among the members of its port channel, from 0. It is 0 if the scope is `port`. */
  readonly member: number;
  /** Sends a whole Ethernet frame whatever the port's spanning tree state, unless the cable is err-disabled. */
  send(frame: Uint8Array): void;
  /** Whether the frame is a valid BPDU that the bridge's spanning tree would accept on this port. */
  acceptsBpdu(frame: Uint8Array): boolean;
  /** Returns the variables of every copy of this agent on the bridge, including this copy. */
  allCopies(): this[];
}

/** What an agent does with a frame. A claimed frame goes no further, and an invalid one is also counted as invalid. */
export type FrameVerdict = 'pass' | 'claim' | 'invalid';

/** What is known about a port once the lab file's other keys have been resolved. */
export interface PortFacts {
  edge: boolean | 'auto';
  pointToPoint: boolean;
  facesHost: boolean;
}

/** What the prediction of the expected tree knows about a port. */
export interface PredictionFacts {
  /** Whether a BPDU can reach the port, either now or in the lab as it was before any fault. */
  hearsBpdus: boolean;
  /** Whether any link or bridge of the lab has a fault. */
  labHasFaults: boolean;
}

/** The parts of an agent that the lab file, the results and the pages use. */
interface Declaration<BlockedBy extends string, Keys extends KeyDefinitions, Type extends ValueType, Configured> {
  /** The value of `blockedBy`, in events and results, for a port that this agent has taken out of use. */
  readonly blockedBy: BlockedBy;
  readonly wording: {
    /** The feature's name as it reads in the middle of a sentence, such as "BPDU guard". */
    readonly name: string;
    /** A clause that says why the agent blocked a port, such as "a BPDU arrived". */
    readonly cause: string;
  };
  /** With `cable`, each member of a port channel has its own copy of the agent. With `port`, they share one. */
  readonly scope: 'cable' | 'port';
  /**
   * What blocking does. A suspended cable keeps its carrier, and agents still send and receive on it. An err-disabled
   * cable carries nothing, and its far end loses carrier.
   */
  readonly blocking: 'suspend' | 'err-disable';
  /** The agent's keys in the lab file. */
  readonly keys: Keys;
  /** The type of the agent's entry in a port's configuration. */
  readonly settings: Type;
  /** Returns the agent's settings for one port. The agent does not run there if this is undefined or false. */
  configure(keys: { port: KeysAt<Keys, 'port'>; bridge: KeysAt<Keys, 'bridge'> }, facts: PortFacts): Configured;
  /** Whether the agent might block the port, in which case the expected tree is reported as uncertain. */
  mayBlock(facts: PredictionFacts): boolean;
}

/** The parts of an agent that run in a bridge. */
interface Behaviour<Variables, Event extends ChartEvent> {
  readonly charts: readonly [Chart<Variables, Event>, ...Chart<Variables, Event>[]];
  /** Returns the initial values of the agent's own variables. The agent must keep no changing state anywhere else. */
  variables(newTimer: () => Countdown): Omit<NoInfer<Variables>, keyof AgentVariables>;
  /**
   * Looks at each frame that arrives, data frames included, so it must be quick. It runs outside the charts, and calls
   * `raise` to send them an event. It must keep no reference to the frame's bytes.
   */
  receive(variables: NoInfer<Variables>, frame: Uint8Array, raise: (event: NoInfer<Event>) => void): FrameVerdict;
}

export type PortAgent<
  BlockedBy extends string = string,
  Keys extends KeyDefinitions = KeyDefinitions,
  Configured = unknown,
> = Declaration<BlockedBy, Keys, ValueType, Configured> & Behaviour<AgentVariables, ChartEvent>;

/** Checks that an agent has every part and that the parts fit each other. */
export function definePortAgent<
  const BlockedBy extends string,
  const Keys extends KeyDefinitions,
  const Type extends ValueType,
  Configured extends SettingOf<Type> | undefined,
  Variables extends AgentVariables<SettingOf<Type>>,
  Event extends ChartEvent,
>(
  agent: Declaration<BlockedBy, Keys, Type, Configured> & Behaviour<Variables, Event>,
): PortAgent<BlockedBy, Keys, Configured> {
  // The cast forgets the types of the variables and events, which only the agent's own functions look into. All bridges
  // share the definition, so it is frozen: a simulation that saves and restores a bridge's state skips frozen objects.
  return Object.freeze(agent) as unknown as PortAgent<BlockedBy, Keys, Configured>;
}
