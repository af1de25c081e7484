import { LabWatch, type LiveView, type ViewedLab } from '@stplab/controller';
import { EnvironmentError, UsageError } from '@stplab/errors';
import type { RuntimeName } from '@stplab/measure';
import type { Session } from '@stplab/orchestrator';
import { newSecret } from '@stplab/runtime';
import { serveView } from '@stplab/ui';

/**
 * Serves the live view (a web page) for `run --ui`, and keeps it on the current repeat of the run. The view is
 * read-only, because faults applied from it would distort the run's measurements.
 */
export async function watchRun(
  runtime: RuntimeName,
): Promise<LiveView & { follow(session: Session, run: number): void }> {
  if (runtime === 'sim') {
    throw new UsageError(
      '--ui does not work with --runtime sim, which does not run in real time; open report.html in the run folder for a replay',
    );
  }
  let watch: LabWatch | undefined;
  const latest = (): LabWatch => {
    if (!watch) throw new EnvironmentError('the lab is starting');
    return watch;
  };
  const lab: ViewedLab = { view: (cursor) => latest().view(cursor), inspect: (port) => latest().inspect(port) };
  const view = await serveView(lab, { host: '127.0.0.1', port: 0 }, newSecret());
  return { ...view, follow: (session, run) => void (watch = new LabWatch(session, run)) };
}
