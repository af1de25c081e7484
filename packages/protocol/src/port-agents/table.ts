import * as listed from './list.ts';
import type { PortAgent, PortFacts } from './port-agent.ts';
import type { KeyPlace, KeysAt, ValueType } from './value-types.ts';

// A port agent is a per-port feature, such as BPDU guard, that can take a port out of use. This file derives the
// agents' types, lab file keys and settings from list.ts, so that no other file has to name an agent.

type AgentExports = typeof listed;
type AgentName = keyof AgentExports;
type SettingsOf<Name extends AgentName> = ReturnType<AgentExports[Name]['configure']>;
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The reasons that port agents give for blocking a port, such as `bpdu-guard`. */
export type AgentBlockedBy = AgentExports[AgentName]['blockedBy'];

/**
 * The lab file keys that agents add to a bridge, a port or a link. `Seconds` is the type that a duration has in them.
 */
export type AgentKeys<Place extends KeyPlace, Seconds = number> = Intersection<
  { [Name in AgentName]: KeysAt<AgentExports[Name]['keys'], Place, Seconds> }[AgentName]
>;

/** The agents' fields in a port's configuration. */
export type AgentSettings = { -readonly [Name in AgentName]?: SettingsOf<Name> } & {
  -readonly [Name in AgentName as undefined extends SettingsOf<Name> ? never : Name]: SettingsOf<Name>;
};

/** An agent from list.ts. `field` is the name of its settings in a port's configuration. */
export interface ListedAgent extends PortAgent<AgentBlockedBy> {
  readonly field: AgentName;
}

const byField: Record<AgentName, PortAgent<AgentBlockedBy>> = listed;

/** Every port agent, in the alphabetical order of their fields. */
export const PORT_AGENTS: readonly ListedAgent[] = (Object.keys(byField) as AgentName[])
  .sort()
  .map((field) => Object.freeze({ ...byField[field], field }));

/** Returns the agents that a port's configuration turns on. */
export function agentsOn(port: AgentSettings): ListedAgent[] {
  return PORT_AGENTS.filter(({ field }) => port[field] !== undefined && port[field] !== false);
}

/** Returns the name and type of each lab file key that agents add to a bridge, a port or a link, as `place` says. */
export function agentKeysAt<Place extends KeyPlace>(place: Place): [keyof AgentKeys<Place>, ValueType][] {
  const keys = PORT_AGENTS.flatMap((agent) => Object.entries(agent.keys));
  return keys
    .filter(([, { on }]) => on.some((each) => each === place))
    .map(([name, { value }]) => [name as keyof AgentKeys<Place>, value]);
}

/** Turns the keys of a port and of its bridge into the agents' fields in the port's configuration. */
export function configureAgents(
  keys: { port: AgentKeys<'port'>; bridge: AgentKeys<'bridge'> },
  facts: PortFacts,
): AgentSettings {
  const fields = PORT_AGENTS.map((agent) => [agent.field, agent.configure(keys, facts)]);
  return Object.fromEntries(fields.filter(([, settings]) => settings !== undefined));
}

/** Returns a sentence that says which agent took a port out of use, and why. */
export function describeBlock({ wording, blocking }: PortAgent): string {
  return `It was ${blocking === 'suspend' ? 'suspended' : 'err-disabled'} by ${wording.name}, because ${wording.cause}.`;
}
