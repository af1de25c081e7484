import { existsSync } from 'node:fs';
import type { Command } from '@commander-js/extra-typings';
import { listLabs, pickLab } from '@stplab/controller';
import { UsageError } from '@stplab/errors';
import { loadLab } from '@stplab/topology';
import { examples, jsonOption } from '../options.ts';
import { labOption } from '../running-lab.ts';
import { escapeControls, print, printJson } from '../terminal/print.ts';

export function addDown(program: Command): void {
  program
    .command('down')
    .alias('destroy')
    .description('end a running lab, or remove what a crashed one left')
    .argument('[lab]', "the lab's name, or its file")
    .addOption(labOption)
    .option('--all', 'every lab that "stplab ls" lists')
    .addOption(jsonOption)
    .addHelpText('after', examples('down', 'down campus', 'down --all'))
    .action(async (given, options, command) => {
      const byFlag = command.getOptionValueSource('lab') === 'cli';
      if ([given !== undefined, byFlag, options.all].filter(Boolean).length > 1) {
        throw new UsageError('give only one of a lab, --lab and --all');
      }
      const labs = await listLabs();
      const isFile =
        given !== undefined && !pickLab(labs, given) && /\.(ya?ml|json)$/i.test(given) && existsSync(given);
      const name = isFile ? loadLab(given).name : (given ?? options.lab);
      const doomed = options.all ? labs : [pickLab(labs, name) ?? []].flat();
      await Promise.all(doomed.map((lab) => lab.remove()));

      if (options.json) return printJson({ removed: doomed.map((lab) => lab.name) });
      for (const lab of doomed) print(`${escapeControls(lab.name)} is down.`);
      if (doomed.length > 0) return;
      const others = labs.map((lab) => lab.name).join(', ');
      print(escapeControls(others ? `No lab "${name}" is up. These are: ${others}` : 'No lab is up.'));
    });
}
