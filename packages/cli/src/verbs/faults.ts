import { type Command, Option } from '@commander-js/extra-typings';
import type { LabClient } from '@stplab/controller';
import { UsageError } from '@stplab/errors';
import { type AnyFault, FAULTS } from '@stplab/faults';
import { stepTitle } from '@stplab/measure';
import { type Conditions, linksOf, nodeOf } from '@stplab/topology';
import { awaitStep, reportStep } from '../await-step.ts';
import { Exit } from '../exit-status.ts';
import { interruptible } from '../interrupt.ts';
import { examples, jsonOption } from '../options.ts';
import { labOption, withLab } from '../running-lab.ts';
import { snapshotOf } from '../show/snapshot.ts';
import { escapeControls, print, printJson } from '../terminal/print.ts';
import { Progress } from '../terminal/progress.ts';
import { treeChanges } from '../terminal/tree-changes.ts';

type FaultOptions = { lab?: string; wait: boolean; json?: true };

const LINK = "a link's name, one of its endpoints, or its two nodes";

/** Adds a command for each fault of the table, and `restore`. The controller checks each as it would a lab file's step. */
export function addFaults(program: Command): void {
  const verb = (name: string, description: string, ...shown: string[]): Command<[], FaultOptions> =>
    program
      .command(name)
      .description(description)
      .addOption(labOption)
      .option('--no-wait', 'return once it has taken effect, with no figures')
      .addOption(jsonOption)
      .addHelpText('after', examples(...shown.map((rest) => `${name} ${rest}`)));

  for (const fault of FAULTS) addArguments(verb(fault.name, fault.wording.help, ...fault.wording.examples), fault);

  verb('restore', 'undo every fault on a link or a bridge', 'east core1', 'core1', '--all')
    .argument('[target...]', `a bridge, or ${LINK}`)
    .option('--all', 'undo every fault in the lab, as one step')
    .action((words, options) => {
      if (Boolean(options.all) === words.length > 0) throw new UsageError('name a link or a bridge, or give --all');
      if (!options.all) return inject(options, { restore: link(words) });
      return withLab(options, async (client) => play(client, restoreAll(await client.conditions()), options));
    });
}

/** Gives a fault's command its target as an argument, and an option for each of its keys. */
function addArguments(command: Command<[], FaultOptions>, { name, target, keys }: AnyFault): void {
  const options: Option<string>[] = [
    ...(target === 'direction' ? [new Option('--from <node>', 'only the frames that this end sends')] : []),
    ...Object.entries(keys).map(([key, { placeholder, help }]) => new Option(`--${key} <${placeholder}>`, help)),
  ];
  for (const option of options) command.addOption(option);
  const apply = (named: string | string[]): Promise<void> => {
    const values = options.map((option) => [option.name(), command.getOptionValue(option.attributeName())]);
    const given = values.filter(([, value]) => value !== undefined);
    return inject(command.opts(), { [name]: named, ...Object.fromEntries(given) });
  };
  if (target === 'bridge') command.argument('<bridge>').action((bridge) => apply(bridge));
  else command.argument('<link...>', LINK).action((words) => apply(link(words)));
}

function link(words: string[]): string | string[] {
  if (words.length > 2) throw new UsageError(`a link is ${LINK}, and not ${words.length} words`);
  return words.length === 1 ? words.join('') : words;
}

/** With no fault in force it only observes, so that a script can always end with it. */
function restoreAll({ lab, links, nodes }: Conditions): object {
  const faulty = lab.links.filter(({ index }) => links.has(index));
  const bridges = [...nodes.keys()].filter((name) => nodeOf(lab, name).kind === 'bridge');
  const others = [...nodes.keys()].filter((name) => !bridges.includes(name));
  const cables = [...faulty, ...others.flatMap((name) => linksOf(lab, name)[0]?.link ?? [])];
  const targets = [...bridges, ...new Set(cables.map(({ ends: [{ node, label }] }) => `${node}:${label}`))];
  const steps = targets.map((restore) => ({ restore }));
  return steps.length > 1 ? { together: steps } : (steps[0] ?? { wait: '0s' });
}

function inject(options: FaultOptions, step: object): Promise<void> {
  return withLab(options, (client) => play(client, step, options));
}

async function play(client: LabClient, step: object, { wait, json }: FaultOptions): Promise<void> {
  const before = wait && !json ? await snapshotOf(client) : null;
  const { id, ...title } = await client.ask('apply', step);
  const done = `${stepTitle(title)}: in effect`;
  if (!wait) return json ? printJson({ lab: client.name, ...title }) : print(escapeControls(done));

  const progress = new Progress();
  progress.log(`${done}; measuring`);
  const figures = await interruptible((signal) => awaitStep(client, id, progress, signal));
  if (!figures) {
    progress.log('Stopped waiting. It stays in effect.');
    process.exitCode = Exit.interrupted;
    return;
  }
  await reportStep(client, figures, { json, more: before ? [treeChanges(before.bridges, figures.step.bridges)] : [] });
}
