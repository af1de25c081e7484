import { ConfigurationError } from '../findings.ts';
import { interfaceKey } from '../interface-name.ts';
import { CATOS_BRIDGE } from './commands/catos.ts';
import { CATOS_PORTS } from './commands/catos-ports.ts';
import type { CommandHandler, Context, LiveBridge, Mode } from './commands/command.ts';
import { IOS_GLOBAL } from './commands/ios-global.ts';
import { IOS_INTERFACE } from './commands/ios-interface.ts';
import { IOS_EXIT_COMMANDS, IOS_MST, IOS_VLAN } from './commands/ios-submodes.ts';
import type { CommandArgs } from './grammar/command-args.ts';
import { Grammar, type Match, type Mismatch } from './grammar/grammar.ts';
import { emptyPort, type PortModel, type SwitchModel } from './model.ts';

/** A port id has 12 bits for the port number. */
const MAX_PORTS = 4095;

/**
 * The limit on how many times commands are applied to ports. An interface range applies each line to many ports, so the
 * size of the text alone does not limit the work.
 */
const MAX_PORT_SETTINGS = 1_000_000;

export const CATOS_COMMANDS = [...CATOS_BRIDGE, ...CATOS_PORTS];

const TABLES = {
  global: [...IOS_GLOBAL, ...IOS_EXIT_COMMANDS, ...CATOS_COMMANDS],
  interface: [...IOS_INTERFACE, ...IOS_EXIT_COMMANDS],
  vlan: [...IOS_VLAN, ...IOS_EXIT_COMMANDS],
  mst: [...IOS_MST, ...IOS_EXIT_COMMANDS],
};

const grammars = new Map<string, Grammar<CommandHandler>>();

/** Returns the grammar of a mode. Grammars are compiled on first use, because most labs have no configurations. */
export function grammarOf({ kind }: Mode): Grammar<CommandHandler> {
  const name = kind === 'other' ? 'global' : kind;
  const grammar = grammars.get(name) ?? new Grammar(TABLES[name]);
  grammars.set(name, grammar);
  return grammar;
}

/**
 * Finds the command that some words spell. As in IOS, a line that the current mode does not know is tried as a global
 * command, and a match leaves the mode.
 */
export function matchCommand(
  mode: Mode,
  typedWords: readonly string[],
): Match<CommandHandler> & { leavesMode?: boolean } {
  const words = inIosSpelling(typedWords);
  const modeMatch = grammarOf(mode).match(words);
  if (!('problem' in modeMatch)) return modeMatch;
  const globalMatch = grammarOf({ kind: 'global' }).match(words);
  if (!('problem' in globalMatch)) return { ...globalMatch, leavesMode: true };
  return globalMatch.at > modeMatch.at ? globalMatch : modeMatch;
}

type Outcome = { args: CommandArgs; warnings: string[] } | Mismatch;

/** Applies commands to a switch, one line at a time. */
export class Interpreter implements Context {
  line = 0;
  private warnings = new Set<string>();
  private portSettingCount = 0;

  constructor(
    readonly model: SwitchModel,
    public mode: Mode = { kind: 'global' },
    readonly liveBridge?: LiveBridge,
  ) {}

  execute(words: readonly string[]): Outcome {
    const match = matchCommand(this.mode, words);
    if ('problem' in match) return match;
    if (match.leavesMode) this.enter({ kind: 'global' });
    this.warnings = new Set();
    match.meaning(match.args, this);
    return { args: match.args, warnings: [...this.warnings] };
  }

  enter(mode: Mode): void {
    if (this.mode.kind === 'mst') this.model.region = this.mode.pending;
    this.mode = mode;
  }

  ports(names?: string[]): PortModel[] {
    const { ports } = this.model;
    this.portSettingCount += names?.length ?? ports.size;
    if (this.portSettingCount > MAX_PORT_SETTINGS)
      throw new ConfigurationError('the configuration has more than a million port settings', this.line);
    if (!names) return [...ports.values()];
    if (!this.liveBridge) return names.map((name) => ports.get(interfaceKey(name)) ?? this.addPort(name));
    // A running bridge has only the ports that are cabled, so the other ports of a range are skipped.
    const cabledPorts = names.flatMap((name) => ports.get(interfaceKey(name)) ?? []);
    if (cabledPorts.length === 0) this.warn(`no such port has a link; see "show interfaces status"`);
    return cabledPorts;
  }

  warn(reason: string): void {
    this.warnings.add(reason);
  }

  private addPort(name: string): PortModel {
    if (this.model.ports.size >= MAX_PORTS)
      throw new ConfigurationError(`the configuration has more than ${MAX_PORTS} interfaces`, this.line);
    const port = emptyPort(name, this.line);
    this.model.ports.set(interfaceKey(name), port);
    return port;
  }
}

/** Replaces the few words that NX-OS and EOS spell differently with their IOS equivalents. */
function inIosSpelling(words: readonly string[]): readonly string[] {
  if (words[0]?.toLowerCase() === 'switchname') return words.with(0, 'hostname');
  if (words[2]?.toLowerCase() === 'force' && /^channel-g/i.test(words[0] ?? '')) return words.toSpliced(2, 1);
  const at = words.findIndex((word) => /^span/i.test(word)) + 1;
  if (at === 0 || at > 2) return words;
  const [first, second] = words.slice(at, at + 2).map((word) => word.toLowerCase());
  if (first === 'port' && second === 'type') return words.toSpliced(at, 2, 'portfast');
  if (first === 'edge-port') return words.with(at, 'portfast');
  return first === 'vlan-id' ? words.with(at, 'vlan') : words;
}
