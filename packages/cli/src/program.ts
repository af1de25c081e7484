import { Command } from '@commander-js/extra-typings';
import manifest from '../../../package.json' with { type: 'json' };
import { examples } from './options.ts';
import { addAssess } from './verbs/assess.ts';
import { addChaos } from './verbs/chaos.ts';
import { addCheck } from './verbs/check.ts';
import { addCompose } from './verbs/compose.ts';
import { addCompare } from './verbs/compare.ts';
import { addCompletion } from './verbs/completion.ts';
import { addConsole } from './verbs/console.ts';
import { addController } from './verbs/controller.ts';
import { addDecode } from './verbs/decode.ts';
import { addDown } from './verbs/down.ts';
import { addFaults } from './verbs/faults.ts';
import { addGenerate } from './verbs/generate.ts';
import { addImport } from './verbs/import.ts';
import { addLs } from './verbs/ls.ts';
import { addPing } from './verbs/ping.ts';
import { addRun } from './verbs/run.ts';
import { addSchema } from './verbs/schema.ts';
import { addShow } from './verbs/show.ts';
import { addUi } from './verbs/ui.ts';
import { addSweep } from './verbs/sweep.ts';
import { addUp } from './verbs/up.ts';

/** The verbs (subcommands), in the order in which `--help` lists them. */
const verbs: ((program: Command) => void)[] = [
  addAssess, //
  addRun,
  addCompare,
  addSweep,
  addChaos,
  addCheck,
  addGenerate,
  addImport,
  addDecode,
  addUp,
  addDown,
  addLs,
  addShow,
  addPing,
  addFaults,
  addCompose,
  addUi,
  addConsole,
  addSchema,
  addCompletion,
  addController,
];

export function createProgram(): Command {
  const program = new Command('stplab')
    .description('When this link or switch fails, how long is the network down, and why?')
    .version(manifest.version)
    .exitOverride()
    .addHelpText(
      'after',
      `${examples('assess configs/', 'generate ring 6 > ring.yaml', 'check ring.yaml', 'run ring.yaml', 'help run')}

Exit status: 0 success; 1 the network failed an expectation; 2 bad input; 3 the machine or Docker failed.`,
    );
  for (const add of verbs) add(program);
  return program;
}
