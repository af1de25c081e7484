import { Argument, type Command } from '@commander-js/extra-typings';
import { generateLab, MAX_GENERATED_BRIDGES, withProtocol } from '@stplab/generate';
import { designWarnings } from '@stplab/predict';
import { defineLab, formatDocument, formatLab } from '@stplab/topology';
import { examples, protocolOption, wholeNumber } from '../options.ts';
import { printWarning } from '../terminal/print.ts';

export function addGenerate(program: Command): void {
  program
    .command('generate')
    .description('print a lab file with N bridges, two hosts far apart, and faults on the path between them')
    .addArgument(new Argument('<shape>', 'the topology').choices(['ring', 'mesh', 'grid', 'campus', 'random'] as const))
    .argument('<n>', 'how many bridges', wholeNumber(1, MAX_GENERATED_BRIDGES))
    .addOption(protocolOption)
    .option('--seed <n>', 'the random seed for the links of a "random" topology', wholeNumber(0, 2 ** 32 - 1), 1)
    .addHelpText('after', examples('generate ring 6 > ring.yaml', 'generate random 20 --seed 7 --protocol stp'))
    .action((shape, bridges, { seed, protocol }) => {
      const document = generateLab(shape, bridges, { seed });
      const lab = protocol === undefined ? defineLab(document) : withProtocol(defineLab(document), protocol);
      process.stdout.write(protocol === undefined ? formatDocument(document) : formatLab(lab));
      designWarnings(lab).forEach(printWarning);
    });
}
