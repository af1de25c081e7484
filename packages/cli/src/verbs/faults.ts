import type { Command } from '@commander-js/extra-typings';
import type { LabClient } from '@stplab/controller';
import { UsageError } from '@stplab/errors';
import { stepTitle } from '@stplab/measure';
import { type Conditions, linksOf, nodeOf } from '@stplab/topology';
import { awaitStep, reportStep } from '../await-step.ts';
import { Exit } from '../exit-status.ts';
import { interruptible } from '../interrupt.ts';
import { examples, jsonOption } from '../options.ts';
import { labOption, withLab } from '../running-lab.ts';
import { snapshotOf } from '../show/snapshot.ts';
import { plain, print, printJson } from '../terminal/print.ts';
import { Progress } from '../terminal/progress.ts';
import { treeChanges } from '../terminal/tree-changes.ts';

type FaultOptions = { lab?: string; wait: boolean; json?: true };

const LINK = "a link's name, one of its endpoints, or its two nodes";
const FROM = ['--from <node>', 'only the frames that this end sends'] as const;

/** Each verb is the scenario step of its name, so the controller checks it as it would a lab file's. */
export function addFaults(program: Command): void {
  const verb = (name: string, description: string, ...shown: string[]): Command<[], FaultOptions> =>
    program
      .command(name)
      .description(description)
      .addOption(labOption)
      .option('--no-wait', 'return once it has taken effect, with no figures')
      .addOption(jsonOption)
      .addHelpText('after', examples(...shown.map((rest) => `${name} ${rest}`)));

  verb('cut', 'take carrier from both ends of a link', 'east core1', 'east:1 --json')
    .argument('<link...>', LINK)
    .action((words, options) => inject(options, { cut: link(words) }));

  verb('blackhole', "make a link's frames vanish while its carrier stays", 'east core1', 'east:1 --from core1')
    .argument('<link...>', LINK)
    .option(...FROM)
    .action((words, options) => inject(options, given({ blackhole: link(words), from: options.from })));

  verb('impair', 'add delay, loss and the like to a link', 'east:1 --delay 10ms --jitter 3ms --loss 2%')
    .argument('<link...>', LINK)
    .option(...FROM)
    .option('--delay <time>', 'such as 10ms')
    .option('--jitter <time>', 'each delay varies by up to this much')
    .option('--loss <percent>', 'such as 0.5%')
    .option('--loss-burst <frames>', 'the mean length of a run of losses')
    .option('--duplicate <percent>', 'frames that arrive twice')
    .option('--reorder <percent>', 'frames that arrive out of turn')
    .option('--corrupt <percent>', 'frames that fail their checksum')
    .option('--rate <bits>', 'such as 10mbit')
    .action((words, { lab, wait, json, lossBurst, ...keys }) =>
      inject({ lab, wait, json }, given({ impair: link(words), ...keys, 'loss-burst': lossBurst })),
    );

  verb('flap', "drop and raise a link's carrier, over and over", 'east:1 --period 500ms --count 10')
    .argument('<link...>', LINK)
    .option('--period <time>', 'the link is down for the first half of it (default: 1s)')
    .option('--count <n>', 'how many periods (default: 3)')
    .action((words, { period, count, ...options }) => inject(options, given({ flap: link(words), period, count })));

  verb('kill', 'end a bridge at once; its neighbours lose carrier', 'core1')
    .argument('<bridge>')
    .action((bridge, options) => inject(options, { kill: bridge }));

  verb('freeze', 'stop a bridge in its tracks; its neighbours keep carrier', 'core1')
    .argument('<bridge>')
    .action((bridge, options) => inject(options, { freeze: bridge }));

  verb('restore', 'undo every fault on a link or a bridge', 'east core1', 'core1', '--all')
    .argument('[target...]', `a bridge, or ${LINK}`)
    .option('--all', 'undo every fault in the lab, as one step')
    .action((words, options) => {
      if (Boolean(options.all) === words.length > 0) throw new UsageError('name a link or a bridge, or give --all');
      if (!options.all) return inject(options, { restore: link(words) });
      return withLab(options, async (client) => play(client, restoreAll(await client.conditions()), options));
    });
}

function link(words: string[]): string | string[] {
  if (words.length > 2) throw new UsageError(`a link is ${LINK}, and not ${words.length} words`);
  return words.length === 1 ? words.join('') : words;
}

function given(step: Record<string, unknown>): object {
  return Object.fromEntries(Object.entries(step).filter(([, value]) => value !== undefined));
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
  if (!wait) return json ? printJson({ lab: client.name, ...title }) : print(plain(done));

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
