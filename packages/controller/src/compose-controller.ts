import { ComposeRuntime, CONTROL_PORT, handoverOf, LAB_VARIABLE } from '@stplab/containers';
import { UsageError } from '@stplab/errors';
import type { Session } from '@stplab/orchestrator';
import { type Action, parseLab } from '@stplab/topology';
import type { ControllerOptions } from './controller.ts';
import { LIVE_PATIENCE_MS } from './live-lab.ts';
import { keepSecret } from './secret-file.ts';

/** Readies the controller of a Compose lab or a stack. It takes over nodes that run already, with their faults. */
export async function composeController(seed: number): Promise<Omit<ControllerOptions, 'signal'>> {
  const { [LAB_VARIABLE]: text, STPLAB_SECRET_FILE: secretFile } = process.env;
  if (!text || !secretFile) throw new UsageError('this runs in a container of the file that "stplab compose" prints');
  const original = parseLab(text);
  const secret = keepSecret(secretFile);
  const runtime = new ComposeRuntime({ lab: original, replyTimeoutMs: LIVE_PATIENCE_MS }, secret);
  console.log(`waiting for the nodes of ${original.name}`);
  const before = await runtime.gather();
  let serial = before?.serial ?? 0;

  const leaveHandover = ({ conditions, fleet }: Session): void => {
    const memo = JSON.stringify(handoverOf(++serial, original, conditions, runtime.held));
    for (const node of fleet.answering) fleet.ask(node, 'memo', memo).catch(() => {});
  };
  return {
    lab: before?.labText ? parseLab(before.labText) : original,
    runtime,
    seed,
    secret,
    // Within the container. Only the engine's loopback leads here from outside.
    listen: { host: '0.0.0.0', port: CONTROL_PORT },
    takeOver(session) {
      session.on('began', ({ title }) => {
        leaveHandover(session);
        console.log(`${title.action} ${title.target}`.trim());
      });
      const kills = [...runtime.absent].map((bridge): Action => ({ kind: 'kill', bridge }));
      const actions = [...(before?.linkFaults ?? []), ...kills];
      return actions.length > 0 ? { kind: 'together', actions } : null;
    },
  };
}
