import type { Command } from '@commander-js/extra-typings';
import { importLab } from '@stplab/importers';
import { examples } from '../options.ts';

export function addImport(program: Command): void {
  program
    .command('import')
    .description("convert another tool's topology, or switch configurations, to a lab file and print it")
    .argument(
      '<file...>',
      'a CML, containerlab or netlab topology; or configurations with a cabling list or CDP output',
    )
    .option('--no-users', 'leave out the hosts that represent user ports and gateways')
    .addHelpText(
      'after',
      examples('import campus.clab.yml > lab.yaml', 'import configs/ > lab.yaml', 'import *.cfg links.txt > lab.yaml'),
    )
    .action((paths, { users }) => {
      const { text, assumed, leftOut } = importLab(paths, { users });
      process.stdout.write(text);
      for (const note of assumed) process.stderr.write(`assumed: ${note}\n`);
      for (const note of leftOut) process.stderr.write(`left out: ${note}\n`);
    });
}
