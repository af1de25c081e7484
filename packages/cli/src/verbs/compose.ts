import { sep } from 'node:path';
import { type Command, InvalidArgumentError, Option } from '@commander-js/extra-typings';
import {
  composeFile,
  type ComposeVersion,
  CONTROLLER_VERB,
  installedComposeVersion,
  isBareImageName,
} from '@stplab/containers';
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
    .argument('<lab>', 'a lab file, in YAML or JSON; its scenario is ignored')
    .option('--swarm', 'print a stack, which spreads the lab over the engines of a Swarm')
    .addOption(
      new Option(
        '--compose-version <n>',
        'the version of Compose that will read the file (default: 1 if "docker-compose" is v1)',
      )
        .choices(['1', '2'] as const)
        .conflicts('swarm'),
    )
    .option('--secret-file <file>', "the file that holds a stack's secret (default: a private file, made if needed)")
    .option(
      '--image <name>',
      'the name of the image, such as one in your registry',
      parseImageName,
      `stplab:${manifest.version}`,
    )
    .option('--package <dir>', "stplab's folder, relative to the Compose file (default: where it is installed)")
    .addOption(protocolOption)
    .addOption(seedOption)
    .addHelpText('after', examples('compose lab.yaml > compose.yaml', 'compose lab.yaml --swarm > stack.yaml'))
    .action(async (path, options) => {
      const { swarm, secretFile, image } = options;
      if (secretFile !== undefined && !swarm) throw new UsageError('--secret-file is only for --swarm');
      const lab = readLab(path, options);
      lab.warnings.forEach(printWarning);
      const text = composeFile(lab, {
        image,
        packageFolder: (options.package ?? packageFile('')).replaceAll(sep, '/'),
        seed: options.seed,
        target: swarm
          ? { secretFile: secretFile ?? swarmSecretFile(lab) }
          : { composeVersion: await composeVersionOf(options.composeVersion) },
      });
      if (swarm && isBareImageName(image)) {
        printWarning(
          `Swarm's engines look for "${image}" on Docker Hub before they use their own copy. ` +
            'To prevent that, give --image the ID of the image (sha256:…), or its name in your registry.',
        );
      }
      process.stdout.write(text);
    });

  program
    .command(CONTROLLER_VERB, { hidden: true })
    .description('run the controller of a Compose lab, inside its container')
    .addOption(seedOption)
    .action(async ({ seed = newSeed() }) => serveLab(await composeController(seed)));
}

async function composeVersionOf(option: '1' | '2' | undefined): Promise<ComposeVersion> {
  if (option === undefined) return installedComposeVersion();
  return option === '1' ? 1 : 2;
}

function parseImageName(text: string): string {
  if (/^[a-z\d][\w.:/@-]*$/i.test(text)) return text;
  throw new InvalidArgumentError('It must be the name of an image, such as registry.example.com/stplab:1.');
}
