import { UsageError } from '@stplab/errors';
import type { SocketAddress } from '@stplab/link';
import { Session } from '@stplab/orchestrator';
import type { Runtime } from '@stplab/runtime';
import type { Action, Lab } from '@stplab/topology';
import { type CommandServer, serveCommands } from './command-server.ts';
import { labHandlers } from './handlers.ts';
import { LabWatch, type ViewedLab } from './lab-watch.ts';
import { LiveLab } from './live-lab.ts';

export interface LiveView {
  /** Returns a new address to open in a browser. Each address works once. */
  newLink(): string;
  close(): void | Promise<void>;
}

export type StartView = (lab: ViewedLab, listen: SocketAddress, secret: string) => Promise<LiveView>;

export interface ControllerOptions {
  lab: Lab;
  /** The controller closes it, whichever way it ends. */
  runtime: Runtime;
  seed: number;
  /** Port 0 is any free port. */
  listen: SocketAddress;
  secret: string;
  /** Stops the lab, at any point. */
  signal: AbortSignal;
  /** Called once the lab has booted and can be commanded. */
  onReady?(port: number): void;
  startView?: StartView;
  /** For nodes that were running before this controller: called after the launch, for the faults that are in force. */
  takeOver?(session: Session): Action | null;
}

/** Launches a lab and serves it. Returns when it has been stopped and its nodes have ended, and rejects if it failed. */
export async function runController(options: ControllerOptions): Promise<void> {
  const { lab, runtime, seed, signal } = options;
  const stop = new AbortController();
  const stopped = new Promise((resolve) => stop.signal.addEventListener('abort', resolve));
  if (signal.aborted) stop.abort();
  signal.addEventListener('abort', () => stop.abort());
  let live: LiveLab | undefined;
  let server: CommandServer | undefined;
  let view: Promise<LiveView> | undefined;
  let markEnded = (): void => {};
  const ended = new Promise<null>((resolve) => (markEnded = () => resolve(null)));

  try {
    const session = new Session(lab, runtime, { seed, capture: 'none', run: 0 });
    const watch = new LabWatch(session);
    await Promise.race([session.launch(), stopped]);
    if (stop.signal.aborted) return;
    live = new LiveLab(session, options.takeOver?.(session));
    await Promise.race([live.booted, live.stopped]);
    const handlers = labHandlers(live, seed);
    server = await serveCommands(options.listen, options.secret, {
      ...handlers,
      async ui({ port }, caller) {
        if (!options.startView) throw new UsageError('this controller has no live view');
        const viewed: ViewedLab = {
          view: (cursor) => watch.view(cursor),
          inspect: (place) => watch.inspect(place),
          apply: async (step) => handlers.apply(step, caller),
        };
        view ??= options.startView(viewed, { host: options.listen.host, port }, options.secret).catch((error) => {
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
    await Promise.race([live.stopped, stopped]);
  } finally {
    // It may be waiting for a node, so it is not awaited before the nodes have ended.
    const idle = live?.stop().catch(() => {});
    try {
      await runtime.close();
      await Promise.all([idle, view?.then((open) => open.close()).catch(() => {})]);
    } finally {
      markEnded();
      server?.close();
    }
  }
}
