import type { Command } from '@commander-js/extra-typings';
import { compare, variantsOf } from '@stplab/studies';
import { loadLab } from '@stplab/topology';
import * as shared from '../options.ts';
import { produceResult } from '../produce-result.ts';
import { parseCommaList, csvOption, jobsOption, junitOption } from '../result-options.ts';
import { compareReport } from '../terminal/compare-report.ts';

const DEFAULT_PROTOCOLS = ['stp', 'stp+uplinkfast', 'stp+backbonefast', 'rstp'];

export function addCompare(program: Command): void {
  program
    .command('compare')
    .description("run a lab's scenario under several protocols, and print one table")
    .argument('<lab>', 'a lab file, in YAML or JSON')
    .option(
      '--protocols <list>',
      `the protocols to compare, separated by commas (default: ${DEFAULT_PROTOCOLS.join(',')})`,
      parseCommaList,
    )
    .addOption(shared.runtimeOption)
    .addOption(shared.seedOption)
    .addOption(shared.repeatOption)
    .addOption(jobsOption)
    .addOption(shared.jsonOption)
    .addOption(shared.outOption)
    .addOption(junitOption)
    .addOption(csvOption)
    .addOption(shared.captureOption)
    .addHelpText(
      'after',
      shared.examples('compare lab.yaml --runtime sim', 'compare lab.yaml --protocols stp+uplinkfast,rstp'),
    )
    .action(async (path, options) => {
      const lab = loadLab(path);
      const { protocols = DEFAULT_PROTOCOLS } = options;
      // Reject a protocol that the lab cannot run before the run folder is created.
      variantsOf(lab, protocols);
      await produceResult({
        lab,
        path,
        options,
        work: ({ progress, ...context }) =>
          compare(lab, { ...options, ...context, protocols, onProgress: progress.followStudy }),
        report: (result) => compareReport(lab, result),
      });
    });
}
