import type { Command } from '@commander-js/extra-typings';
import * as shared from '../options.ts';
import { labOption, withLab } from '../running-lab.ts';
import { print, printJson, printWarning } from '../terminal/print.ts';

export function addUi(program: Command): void {
  program
    .command('ui')
    .description("print a link to a running lab's live view; each link works once")
    .addOption(labOption)
    .option('--port <n>', 'serve it on this port of the loopback address (default: any)', shared.wholeNumber(1, 65535))
    .addOption(shared.jsonOption)
    .addHelpText('after', shared.examples('ui', 'ui --lab campus --port 8080'))
    .action((options) =>
      withLab(options, async (client) => {
        const { port = 0 } = options;
        const { url, isRelayed } = await client.openView(port);
        const servedPort = Number(new URL(url).port || 80);
        if (port !== 0 && servedPort !== port)
          printWarning(`the live view is already being served, on port ${servedPort}`);
        if (client.holdsSecret(url)) {
          printWarning(
            "this link contains the lab's permanent secret, because the lab runs an older stplab; rebuild the lab's image",
          );
        }
        if (options.json) printJson({ lab: client.name, url });
        else print(url);
        if (!isRelayed) return;
        process.stderr.write(
          'This command relays the live view from its container. Ctrl-C stops the relay, and leaves the lab up.\n',
        );
        await client.closed;
      }),
    );
}
