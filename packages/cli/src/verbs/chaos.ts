import { type Command, Option } from '@commander-js/extra-typings';
import { RUNTIMES } from '@stplab/measure';
import { chaos, DEFAULT_FAULTS, FAULT_KINDS, readFaultKinds } from '@stplab/studies';
import * as shared from '../options.ts';
import { produceResult } from '../produce-result.ts';
import { parseCommaList, jobsOption, junitOption, maxOutageOption } from '../result-options.ts';
import { chaosReport } from '../terminal/chaos-report.ts';

const MORE_FAULTS = FAULT_KINDS.filter((kind) => !DEFAULT_FAULTS.includes(kind));

export function addChaos(program: Command): void {
  program
    .command('chaos')
    .description('run random sequences of faults to find loops and other problems, and save each as a minimal lab file')
    .argument('<lab>', 'a lab file, in YAML or JSON; its scenario is ignored')
    .option('--runs <n>', 'how many sequences of faults to run (default: 100)', shared.wholeNumber(1, 1_000_000))
    .option(
      '--faults <list>',
      `the kinds of fault to choose from (default: ${DEFAULT_FAULTS.join(',')}; also ${MORE_FAULTS.join(', ')})`,
      parseCommaList,
    )
    .option(
      '--length <n>',
      'how many faults and repairs each sequence has (default: 1 to 6)',
      shared.wholeNumber(1, 100),
    )
    .addOption(maxOutageOption)
    .option('--confirm', 'run each finding again on real processes, and report whether it happens there too')
    .addOption(
      new Option('--runtime <name>', 'run the nodes as processes, as containers, or in a simulation')
        .choices(RUNTIMES)
        .default('sim'),
    )
    .addOption(shared.protocolOption)
    .addOption(shared.seedOption)
    .addOption(jobsOption)
    .addOption(shared.jsonOption)
    .addOption(shared.outOption)
    .addOption(junitOption)
    .addHelpText(
      'after',
      shared.examples('chaos lab.yaml --runs 500', 'chaos lab.yaml --faults cut,kill --max-outage 1s --confirm'),
    )
    .action(async (path, options) => {
      const lab = shared.readLab(path, options);
      const faults = readFaultKinds(options.faults ?? DEFAULT_FAULTS);
      await produceResult({
        lab,
        path,
        options,
        work: ({ progress, ...context }) =>
          chaos(lab, {
            ...options,
            ...context,
            faults,
            maxOutageMs: options.maxOutage,
            onProgress: progress.followStudy,
          }),
        report: chaosReport,
      });
    });
}
