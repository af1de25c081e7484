import { Option } from '@commander-js/extra-typings';
import { findLab, type LabClient } from '@stplab/controller';
import { printWarning } from './terminal/print.ts';

export const labOption = new Option('--lab <name>', 'the running lab to use, if there are several').env('STPLAB_LAB');

/** Runs `work` with a connection to the lab that `--lab` names, or to the only running lab. */
export async function withLab<T>({ lab }: { lab?: string }, work: (client: LabClient) => Promise<T>): Promise<T> {
  const found = await findLab(lab);
  if (lab === undefined && !found.isStartedByThisUser) {
    printWarning(
      `using the ${found.runtime} lab "${found.name}", which may be someone else's; --lab chooses a lab by name`,
    );
  }
  const client = await found.connect();
  try {
    return await work(client);
  } finally {
    client.close();
  }
}
