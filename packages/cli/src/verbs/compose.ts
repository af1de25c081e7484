import { sep } from 'node:path';
import { type Command, InvalidArgumentError } from '@commander-js/extra-typings';
import { composeFile, CONTROLLER_VERB } from '@stplab/containers';
import { composeController, swarmSecretFile } from '@stplab/controller';
import { UsageError } from '@stplab/errors';
import { newSeed } from '@stplab/orchestrator';
import { packageFile } from '@stplab/runtime';
import manifest from '../../../../package.json' with { type: 'json' };
import { examples, protocolOption, readLab, seedOption } from '../options.ts';
import { serveLab } from '../serve-lab.ts';
import { printWarning } from '../terminal/print.ts';

export function addCompose(program: Command): void {
  program
    .command('compose')
    .description('print a Compose file that runs a lab, with a container for each node')
    .argument('<lab>', 'a lab file, in YAML or JSON; its scenario is not played')
    .option('--swarm', 'print a stack, which spreads the lab over the engines of a Swarm')
    .option('--secret-file <file>', "where a stack's secret is read from (default: a private file that this makes)")
    .option(
      '--image <name>',
      'the name of the image, such as one in your registry',
      image,
      `stplab:${manifest.version}`,
    )
    .option('--package <dir>', 'where stplab is, as seen from the Compose file (default: where it is installed)')
    .addOption(protocolOption)
    .addOption(seedOption)
    .addHelpText('after', examples('compose lab.yaml > compose.yaml', 'compose lab.yaml --swarm > stack.yaml'))
    .action((path, options) => {
      const { swarm, secretFile } = options;
      if (secretFile !== undefined && !swarm) throw new UsageError('--secret-file is only for --swarm');
      const lab = readLab(path, options);
      lab.warnings.forEach(printWarning);
      const text = composeFile(lab, {
        image: options.image,
        packageFolder: (options.package ?? packageFile('')).replaceAll(sep, '/'),
        seed: options.seed,
        swarmSecretFile: swarm && (secretFile ?? swarmSecretFile(lab)),
      });
      process.stdout.write(text);
    });

  program
    .command(CONTROLLER_VERB, { hidden: true })
    .description("own a Compose lab, from the controller's container")
    .addOption(seedOption)
    .action(async ({ seed = newSeed() }) => serveLab(await composeController(seed)));
}

function image(text: string): string {
  if (/^[a-z\d][\w.:/@-]*$/i.test(text)) return text;
  throw new InvalidArgumentError('It must be the name of an image, such as registry.example.com/stplab:1.');
}
