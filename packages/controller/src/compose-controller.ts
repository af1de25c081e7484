import { ComposeRuntime, CONTROL_PORT, handoverOf, LAB_VARIABLE } from '@stplab/containers';
import { UsageError } from '@stplab/errors';
import type { Session } from '@stplab/orchestrator';
import { type Action, parseLab } from '@stplab/topology';
import type { ControllerOptions } from './controller.ts';
import { LIVE_REPLY_TIMEOUT_MS } from './live-lab.ts';
import { readOrCreateSecret } from './secret-file.ts';

/**
 * Returns the options for the controller of a Compose lab or a stack. If the nodes are already running, the controller
 * takes them over, with the faults that are in force.
 */
export async function composeController(seed: number): Promise<Omit<ControllerOptions, 'signal'>> {
  const { [LAB_VARIABLE]: text, STPLAB_SECRET_FILE: secretFile } = process.env;
  if (!text || !secretFile)
    throw new UsageError('this command runs only in a container of the file that "stplab compose" prints');
  const original = parseLab(text);
  const secret = readOrCreateSecret(secretFile);
  const runtime = new ComposeRuntime({ lab: original, replyTimeoutMs: LIVE_REPLY_TIMEOUT_MS }, secret);
  console.log(`waiting for the nodes of ${original.name}`);
  const previous = await runtime.waitForNodes();
  let serial = previous?.serial ?? 0;

  const storeHandover = ({ conditions, labNodes }: Session): void => {
    const memo = JSON.stringify(handoverOf(++serial, original, conditions, runtime.heldDown));
    for (const node of labNodes.answering) labNodes.ask(node, 'memo', memo).catch(() => {});
  };
  return {
    lab: previous?.labText ? parseLab(previous.labText) : original,
    runtime,
    seed,
    secret,
    // This is inside the container. From outside, only the port published on the engine's loopback address leads here.
    listen: { host: '0.0.0.0', port: CONTROL_PORT },
    takeOver(session) {
      session.on('began', ({ title }) => {
        storeHandover(session);
        console.log(`${title.action} ${title.target}`.trim());
      });
      const kills = [...runtime.absent].map((bridge): Action => ({ kind: 'kill', bridge }));
      const actions = [...(previous?.linkFaults ?? []), ...kills];
      return actions.length > 0 ? { kind: 'together', actions } : null;
    },
  };
}
