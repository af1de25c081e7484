import { Argument, type Command } from '@commander-js/extra-typings';
import { completionScript, SHELLS } from '../completion.ts';
import { examples } from '../options.ts';
import { print } from '../terminal/print.ts';

export function addCompletion(program: Command): void {
  program
    .command('completion')
    .description('print a shell completion script for commands, options and their values')
    .addArgument(new Argument('<shell>').choices(SHELLS))
    .addHelpText(
      'after',
      examples('completion bash >> ~/.bashrc', 'completion fish > ~/.config/fish/completions/stplab.fish'),
    )
    .action((shell) => print(completionScript(program, shell)));
}
