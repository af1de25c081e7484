// The Cisco command line, for the console and for the reader of CDP output. Other code goes through a dialect.
export { CATOS_PRIORITY_SCALE } from './commands/catos-ports.ts';
export { RATE_PERIODS_PER_S } from './commands/catos.ts';
export type { LiveBridge, Mode } from './commands/command.ts';
export type { CommandArgs } from './grammar/command-args.ts';
export { type Continuations, Grammar, type Mismatch, type Rule } from './grammar/grammar.ts';
export { CATOS_COMMANDS, grammarOf, Interpreter, matchCommand } from './interpreter.ts';
export { cleanLine, opensUnrelatedBlock, wordsOf } from './lines.ts';
export type { SwitchModel } from './model.ts';
export { changedSettings } from './running-changes.ts';
export { type RunningBridge, runningModel, type RunningPort } from './running-model.ts';
