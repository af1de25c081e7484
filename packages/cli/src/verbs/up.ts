import { type Command, InvalidArgumentError, Option } from '@commander-js/extra-typings';
import { type LabClient, startInBackground } from '@stplab/controller';
import { pluralize } from '@stplab/measure';
import { newSeed } from '@stplab/orchestrator';
import type { Lab } from '@stplab/topology';
import { awaitStep, reportStep } from '../await-step.ts';
import { Exit } from '../exit-status.ts';
import { interruptible } from '../interrupt.ts';
import * as shared from '../options.ts';
import { escapeControls, print, printJson, printWarning } from '../terminal/print.ts';
import { Progress } from '../terminal/progress.ts';
import { treeTables } from '../terminal/tree-table.ts';

const BOOT_STEP_ID = 0;
const MAX_TREE_ROWS = 60;

export function addUp(program: Command): void {
  program
    .command('up')
    .alias('deploy')
    .description('start a lab and leave it running')
    .argument('<lab>', 'a lab file, in YAML or JSON; its scenario is ignored')
    .addOption(
      new Option('--runtime <name>', 'where the nodes run').choices(['process', 'docker'] as const).default('process'),
    )
    .option('--name <name>', 'give the lab this name, instead of the one in its file', parseLabName)
    .addOption(shared.protocolOption)
    .addOption(shared.seedOption)
    .option('--no-wait', 'return once the nodes have started, before the tree has formed')
    .addOption(shared.uiOption)
    .addOption(shared.jsonOption)
    .addHelpText('after', shared.examples('up lab.yaml', 'up lab.yaml --protocol stp --name classic --no-wait'))
    .action(async (path, options) => {
      const { runtime, seed = newSeed(), json } = options;
      const loaded = shared.readLab(path, options);
      const lab = { ...loaded, name: options.name ?? loaded.name };
      lab.warnings.forEach(printWarning);
      const progress = new Progress();
      progress.log(
        `${lab.name}: ${pluralize(lab.bridges.length, 'bridge')}, ${pluralize(lab.links.length, 'link')} (${runtime})`,
      );
      progress.show(() => 'starting the nodes');

      await interruptible(async (signal) => {
        let client: LabClient | undefined;
        try {
          client = await startInBackground({ lab, runtime, seed }, signal);
          if (options.ui) progress.log(`Live view: ${await client.ask('ui', { port: 0 })}`);
          if (options.wait) return await reportBoot(lab, client, progress, signal, json);
          progress.stop();
          if (json) printJson({ lab: lab.name, runtime, seed });
          else print(upMessage(lab));
        } catch (error) {
          if (!signal.aborted) throw error;
          process.exitCode = Exit.interrupted;
        } finally {
          progress.stop();
          client?.close();
        }
      });
    });
}

async function reportBoot(
  lab: Lab,
  client: LabClient,
  progress: Progress,
  signal: AbortSignal,
  json: boolean | undefined,
): Promise<void> {
  const figures = await awaitStep(client, BOOT_STEP_ID, progress, signal);
  if (figures) {
    return reportStep(client, figures, {
      json,
      extraSections: [treeTables(lab, figures.step.bridges, MAX_TREE_ROWS), upMessage(lab)],
    });
  }
  progress.log(`Stopped waiting. ${upMessage(lab)}`);
  process.exitCode = Exit.interrupted;
}

function upMessage({ name }: Lab): string {
  return `${escapeControls(name)} is up. "stplab show" shows it, and "stplab down" stops it.`;
}

function parseLabName(text: string): string {
  if (/^\P{C}{1,64}$/u.test(text.trim())) return text.trim().normalize('NFC');
  throw new InvalidArgumentError('It must be a line of 1 to 64 characters.');
}
