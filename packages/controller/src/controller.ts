// The controller is the process that keeps a lab up and takes commands for it. A `Session` runs the lab's nodes and
// measures each step, and the live view is the web page that shows the running lab.

import { UsageError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import { Session } from '@stplab/orchestrator';
import type { Runtime } from '@stplab/runtime';
import type { Action, Lab } from '@stplab/topology';
import { type CommandServer, serveCommands } from './command-server.ts';
import { labHandlers } from './handlers.ts';
import { LabWatch, type ViewedLab } from './lab-watch.ts';
import { LiveLab } from './live-lab.ts';

/** The web server of the live view. */
export interface LiveView {
  /** Returns a new address to open in a browser. Each address works once. */
  newLink(): string;
  close(): void | Promise<void>;
}

export type StartView = (lab: ViewedLab, listen: SocketAddress, secret: string) => Promise<LiveView>;

export interface ControllerOptions {
  lab: Lab;
  /** The controller closes the runtime when it ends, whether it was stopped or has failed. */
  runtime: Runtime;
  seed: number;
  /** The address at which the controller takes commands. Port 0 means any free port. */
  listen: SocketAddress;
  secret: string;
  /** Aborting this signal stops the lab, even while it is starting. */
  signal: AbortSignal;
  /** This is called once the lab has booted and the controller takes commands. */
  onReady?(port: number): void;
  startView?: StartView;
  /**
   * This is called once the nodes have been launched. It returns the faults that an earlier controller of the same
   * nodes left in force.
   */
  takeOver?(session: Session): Action | null;
}

/** Launches a lab and serves commands. Returns when the lab has stopped and its nodes have ended, or rejects if it failed. */
export async function runController(options: ControllerOptions): Promise<void> {
  const { lab, runtime, seed, signal } = options;
  const stop = new AbortController();
  const stopped = new Promise((resolve) => stop.signal.addEventListener('abort', resolve));
  if (signal.aborted) stop.abort();
  signal.addEventListener('abort', () => stop.abort());
  let liveLab: LiveLab | undefined;
  let server: CommandServer | undefined;
  let view: Promise<LiveView> | undefined;
  let markEnded = (): void => {};
  const ended = new Promise<null>((resolve) => (markEnded = () => resolve(null)));

  try {
    const session = new Session(lab, runtime, { seed, capture: 'none', run: 0 });
    const watch = new LabWatch(session);
    await Promise.race([session.launch(), stopped]);
    if (stop.signal.aborted) return;
    liveLab = new LiveLab(session, options.takeOver?.(session));
    await Promise.race([liveLab.booted, liveLab.stopped]);
    const handlers = labHandlers(liveLab, seed);
    server = await serveCommands(options.listen, options.secret, {
      ...handlers,
      async ui({ port }, caller) {
        if (!options.startView) throw new UsageError('this controller has no live view');
        const viewedLab: ViewedLab = {
          view: (cursor) => watch.view(cursor),
          inspect: (target) => watch.inspect(target),
          apply: async (step) => handlers.apply(step, caller),
        };
        view ??= options.startView(viewedLab, { host: options.listen.host, port }, options.secret).catch((error) => {
          view = undefined;
          throw error;
        });
        return (await view).newLink();
      },
      stop() {
        stop.abort();
        return ended;
      },
    });
    options.onReady?.(server.port);
    await Promise.race([liveLab.stopped, stopped]);
  } finally {
    // The live lab may be waiting for a node's reply, so its stop is awaited only after the nodes have ended.
    const liveStopped = liveLab?.stop().catch(() => {});
    try {
      await runtime.close();
      await Promise.all([liveStopped, view?.then((liveView) => liveView.close()).catch(() => {})]);
    } finally {
      markEnded();
      server?.close();
    }
  }
}
