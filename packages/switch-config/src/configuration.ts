import { CERTAINTIES, type Certainty, type Dialect } from './dialect.ts';
import * as listed from './dialects/list.ts';
import { ConfigurationError, Findings } from './findings.ts';
import { interfaceKey } from './interface-name.ts';
import type { Reading, SwitchPort } from './reading.ts';

const MAX_CHARACTERS = 16 * 1024 * 1024;

export type DialectName = (typeof listed)[keyof typeof listed]['name'];

/** Every dialect, in alphabetical order. */
export const DIALECTS: readonly Dialect[] = Object.values(listed).sort((a, b) => a.name.localeCompare(b.name, 'en'));

/**
 * A configuration that has been read: its vendor-neutral description (`Reading`), its dialect, and the warnings about
 * it (`findings`). A dialect is the configuration language of one family of switches.
 */
export interface Configuration extends Omit<Reading, 'ports'> {
  dialect: Dialect;
  findings: Findings;
  /** The ports, by `keyOfPort`. */
  ports: Map<string, SwitchPort>;
}

/** Reads a configuration. A caller that knows the dialect can name it. Otherwise it is recognised from the text. */
export function readConfiguration(text: string, file: string, dialectName?: DialectName): Configuration {
  if (text.length > MAX_CHARACTERS) throw new ConfigurationError(`${file}: a configuration has at most 16 MiB`);
  const findings = new Findings(file);
  const dialect = DIALECTS.find(({ name }) => name === dialectName) ?? recognise(text, findings);
  try {
    return configurationOf(dialect.read(text, findings), dialect, findings);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    throw new ConfigurationError(`${file}${error.line ? `:${error.line}` : ''}: ${error.message}`);
  }
}

export function configurationOf(reading: Reading, dialect: Dialect, findings: Findings): Configuration {
  const ports = new Map(reading.ports.map((port) => [keyOfPort({ dialect }, port.name), port]));
  return { ...reading, dialect, findings, ports };
}

/** Returns a key that is the same for every way in which the configuration's dialect can spell one port. */
export function keyOfPort({ dialect }: Pick<Configuration, 'dialect'>, name: string): string {
  return interfaceKey(dialect.ports.label(name));
}

/** Returns the port with this name, if the configuration names it. */
export function findPort(configuration: Configuration, name: string): SwitchPort | undefined {
  return configuration.ports.get(keyOfPort(configuration, name));
}

/**
 * Returns the dialect that the text matches best. The IOS dialect rates every text as `possible`, so there is always a
 * match.
 */
function recognise(text: string, findings: Findings): Dialect {
  const rank = (certainty: Certainty): number => CERTAINTIES.indexOf(certainty);
  const ranks = DIALECTS.map((dialect) => rank(dialect.recognise(text)));
  const [best = listed.ios, runnerUp] = DIALECTS.filter((_, index) => ranks[index] === Math.max(...ranks));
  if (runnerUp && Math.max(...ranks) > rank('possible')) {
    findings.add(0, `the text has commands of both ${best.title} and ${runnerUp.title}, and is read as ${best.title}`);
  }
  return best;
}
