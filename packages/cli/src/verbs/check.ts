import type { Command } from '@commander-js/extra-typings';
import { pluralize } from '@stplab/measure';
import { checkLab } from '../check-lab.ts';
import { examples, jsonOption, protocolOption, readLab } from '../options.ts';
import { escapeControls, print, printJson, printWarning } from '../terminal/print.ts';
import { treeTables } from '../terminal/tree-table.ts';

export function addCheck(program: Command): void {
  program
    .command('check')
    .description('validate a lab, warn of design mistakes and print the expected tree')
    .argument('<lab>', 'a lab file, in YAML or JSON')
    .addOption(protocolOption)
    .addOption(jsonOption)
    .addHelpText('after', examples('check lab.yaml', 'check lab.yaml --protocol stp --json'))
    .action((path, options) => {
      const lab = readLab(path, options);
      const result = checkLab(lab);
      if (options.json) return printJson(result);
      const parts = [
        pluralize(lab.bridges.length, 'bridge'),
        pluralize(lab.hosts.length, 'host'),
        pluralize(lab.links.length, 'link'),
      ];
      print(`${escapeControls(lab.name)} is valid: ${parts.join(', ')}, ${pluralize(lab.scenario.length, 'step')}.\n`);
      if (result.unpredictable) print(`No tree can be predicted: ${escapeControls(result.unpredictable)}.`);
      else print(treeTables(lab, result.bridges) || 'No bridge runs a spanning tree.');
      result.warnings.forEach(printWarning);
    });
}
