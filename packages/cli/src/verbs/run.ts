import type { Command } from '@commander-js/extra-typings';
import { runLab, type Session } from '@stplab/orchestrator';
import { keepPartialResult } from '@stplab/studies';
import * as shared from '../options.ts';
import { produceResult } from '../produce-result.ts';
import { csvOption, junitOption } from '../result-options.ts';
import { runReport } from '../terminal/run-report.ts';
import { watchRun } from '../watch-run.ts';

export function addRun(program: Command): void {
  program
    .command('run')
    .description('start a lab, run its scenario, report the results and clean up')
    .argument('<lab>', 'a lab file, in YAML or JSON')
    .addOption(shared.runtimeOption)
    .addOption(shared.protocolOption)
    .addOption(shared.seedOption)
    .addOption(shared.repeatOption)
    .addOption(shared.jsonOption)
    .addOption(shared.outOption)
    .addOption(junitOption)
    .addOption(csvOption)
    .addOption(shared.captureOption)
    .addOption(shared.uiOption)
    .addHelpText(
      'after',
      shared.examples(
        'run lab.yaml',
        'run lab.yaml --runtime sim --protocol stp',
        'run lab.yaml --repeat 50 --csv outages.csv',
        'run lab.yaml --json --out results --junit junit.xml',
      ),
    )
    .action(async (path, options) => {
      const lab = shared.readLab(path, options);
      const { repeat = 1 } = options;
      const view = options.ui ? await watchRun(options.runtime) : null;
      await produceResult({
        lab,
        path,
        options,
        work({ out, signal, progress }) {
          if (view) progress.log(`Live view: ${view.newLink()}`);
          const onSession = (session: Session, run: number): void => {
            progress.follow(session, repeat > 1 ? `${run + 1}/${repeat} ` : '');
            view?.follow(session, run);
          };
          return keepPartialResult(runLab(lab, { ...options, out, signal, onSession }));
        },
        report: (result) => runReport(lab, result),
      }).finally(() => view?.close());
    });
}
