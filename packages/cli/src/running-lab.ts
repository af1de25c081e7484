import { Option } from '@commander-js/extra-typings';
import { connectToLab, type LabClient } from '@stplab/controller';

export const labOption = new Option('--lab <name>', 'the running lab to use, if there are several').env('STPLAB_LAB');

/** Runs `work` with a connection to the lab that `--lab` names, or to the only running lab. */
export async function withLab<T>({ lab }: { lab?: string }, work: (client: LabClient) => Promise<T>): Promise<T> {
  const client = await connectToLab(lab);
  try {
    return await work(client);
  } finally {
    client.close();
  }
}
