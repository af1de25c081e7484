import type { Command } from '@commander-js/extra-typings';
import { type ConsoleBackend, Console } from '@stplab/console';
import type { LabClient } from '@stplab/controller';
import { runInteractive } from '../console/interactive.ts';
import { runCommands, runStandardInput } from '../console/script.ts';
import { examples } from '../options.ts';
import { labOption, withLab } from '../running-lab.ts';

export function addConsole(program: Command): void {
  program
    .command('console')
    .description('open an IOS or CatOS command line on a bridge of a running lab')
    .argument('<bridge>', 'the name of the bridge')
    .option(
      '-c, --command <line>',
      'run this command and exit; may be repeated, and ";" separates commands',
      (line, earlier: string[] | undefined) => [...(earlier ?? []), line],
    )
    .addOption(labOption)
    .addHelpText(
      'after',
      examples(
        'console core1',
        'console core1 -c "show spanning-tree vlan 10"',
        'console core1 -c "interface Gi0/1; spanning-tree cost 100"',
        'console core1 < changes.txt',
      ),
    )
    .action((bridge, options) =>
      withLab(options, async (client) => {
        const session = await Console.open(consoleBackendOf(client), bridge);
        if (options.command) await runCommands(session, options.command);
        else if (process.stdin.isTTY) await runInteractive(session, client);
        else await runStandardInput(session);
      }),
    );
}

/** Adapts the client of a running lab to the interface that the console needs. */
function consoleBackendOf(client: LabClient): ConsoleBackend {
  return {
    conditions: () => client.conditions(),
    status: async (bridge) => (await client.ask('status', [bridge]))[0]?.bridge ?? null,
    addresses: (bridge) => client.ask('addresses', bridge),
    clearAddresses: (bridge) => client.ask('clearAddresses', bridge),
    apply: (step) => client.ask('apply', step),
  };
}
