import type { Command } from '@commander-js/extra-typings';
import { type FoundLab, listLabs } from '@stplab/controller';
import { jsonOption } from '../options.ts';
import { color, escapeControls, print, printJson, printWarning } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

interface Listing {
  name: string;
  id: string;
  runtime: string;
  /** This is `up`, `settling` (a fault has not converged yet), or the reason that the controller cannot be reached. */
  state: string;
  bridges?: number;
  faults?: number;
  uptimeMs?: number;
}

export function addLs(program: Command): void {
  program
    .command('ls')
    .description('list the labs that are up, and those that have crashed')
    .addOption(jsonOption)
    .action(async ({ json }) => {
      const { labs, warning } = await listLabs();
      if (warning) printWarning(warning);
      const listings = await Promise.all(labs.map(listingOf));
      if (json) return printJson(listings);
      if (listings.length === 0) return print('No lab is up.');
      const rows = listings.map(({ name, runtime, state, bridges = '-', faults = '-', uptimeMs }) => [
        escapeControls(name),
        escapeControls(runtime),
        (uptimeMs === undefined ? color.yellow : color.green)(state),
        String(bridges),
        String(faults),
        uptimeMs === undefined ? '-' : formatUptime(uptimeMs),
      ]);
      print(table(['Lab', 'Runtime', 'State', '>Bridges', '>Faults', '>Up for'], rows));
    });
}

async function listingOf(lab: FoundLab): Promise<Listing> {
  const identity = { name: lab.name, id: lab.id, runtime: lab.runtime };
  const client = await lab.tryConnect();
  if (typeof client === 'string') return { ...identity, state: client };
  const summary = await client.ask('summary', null).catch(() => null);
  client.close();
  if (!summary) return { ...identity, state: 'stopping' };
  const { settling, bridges, faults, uptimeMs } = summary;
  return { ...identity, state: settling ? 'settling' : 'up', bridges, faults, uptimeMs: Math.round(uptimeMs) };
}

function formatUptime(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes < 2) return `${Math.floor(ms / 1000)} s`;
  if (minutes < 120) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h` : `${Math.floor(minutes / (24 * 60))} days`;
}
