import { existsSync } from 'node:fs';
import type { Command } from '@commander-js/extra-typings';
import { downCommand } from '@stplab/containers';
import {
  type FoundLab,
  type LabList,
  listLabs,
  listLabsWithLongTimeouts,
  listRegisteredLabs,
  pickLab,
} from '@stplab/controller';
import { UsageError } from '@stplab/errors';
import { loadLab } from '@stplab/topology';
import { examples, jsonOption } from '../options.ts';
import { labOption } from '../running-lab.ts';
import { escapeControls, print, printJson, printWarning } from '../terminal/print.ts';

export function addDown(program: Command): void {
  program
    .command('down')
    .alias('destroy')
    .description('stop a running lab, or remove what a crashed lab left behind')
    .argument('[lab]', `the lab's name or its file; required unless your own "up" or "run" started the lab`)
    .addOption(labOption)
    .option('--all', 'remove every lab that your own "up" or "run" started')
    .addOption(jsonOption)
    .addHelpText('after', examples('down', 'down campus', 'down --all'))
    .action(async (labArgument, options, command) => {
      const { all = false } = options;
      const hasLabFlag = command.getOptionValueSource('lab') === 'cli';
      if ([labArgument !== undefined, hasLabFlag, all].filter(Boolean).length > 1) {
        throw new UsageError('give only one of a lab, --lab and --all');
      }
      const name = all ? undefined : labArgument === undefined ? options.lab : labNameOf(labArgument);
      const { labs, warning } = await (all ? listLabs() : candidatesFor(name));
      const removable = name === undefined ? labs.filter(({ isStartedByThisUser }) => isStartedByThisUser) : labs;
      const chosen = all ? removable : [pickLab(removable, name) ?? []].flat();
      await Promise.all(chosen.map((lab) => lab.remove()));

      if (warning) printWarning(warning);
      labs.filter((lab) => !removable.includes(lab)).forEach(warnOfLabLeftAlone);
      if (options.json) return printJson({ removed: chosen.map((lab) => lab.name) });
      for (const lab of chosen) print(`${escapeControls(lab.name)} is down.`);
      if (chosen.length > 0) return;
      if (labs.length === 0) print('No lab is up.');
      else if (name === undefined) print('No lab was removed.');
      else
        print(escapeControls(`No lab "${name}" is up. These labs are up: ${labs.map((lab) => lab.name).join(', ')}`));
    });
}

/** The argument is a lab's name, or the path of a lab file. */
function labNameOf(argument: string): string {
  const isFile = /\.(ya?ml|json)$/i.test(argument) && existsSync(argument);
  return isFile && !pickLab(listRegisteredLabs(), argument) ? loadLab(argument).name : argument;
}

/**
 * Returns the labs to choose from. The Docker engine is asked only if no lab that this user started with `up` matches.
 */
async function candidatesFor(name: string | undefined): Promise<LabList> {
  const labs = listRegisteredLabs();
  if (pickLab(labs, name)) return { labs, warning: null };
  return name === undefined ? listLabs() : listLabsWithLongTimeouts();
}

function warnOfLabLeftAlone({ name, runtime }: FoundLab): void {
  printWarning(
    `left the ${runtime} lab "${name}" alone, because your own "up" or "run" did not start it. ` +
      `To remove it, name it: ${downCommand(name)}`,
  );
}
