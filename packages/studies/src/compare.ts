import { UsageError } from '@stplab/errors';
import { withProtocol } from '@stplab/generate';
import type { CompareResult } from '@stplab/measure';
import type { Lab } from '@stplab/topology';
import { Study, type StudyHooks, type StudyOptions, type StudyPart } from './study.ts';

/** The options of `compare`. */
export interface CompareOptions extends StudyOptions {
  /** The protocols to compare, such as `stp`, `stp+uplinkfast` and `rstp`. */
  protocols: readonly string[];
}

/**
 * Returns a copy of the lab for each protocol. Each copy has only the features that are named, such as `+uplinkfast`.
 */
export function variantsOf(lab: Lab, protocols: readonly string[]): StudyPart[] {
  if (protocols.length === 0) throw new UsageError('name at least one protocol to compare');
  const duplicate = protocols.find((protocol, index) => protocols.indexOf(protocol) !== index);
  if (duplicate !== undefined) throw new UsageError(`the protocol ${duplicate} is named twice`);
  return protocols.map((title) => ({ title, lab: withProtocol(lab, title, { exact: true }) }));
}

/** Runs the lab's scenario under each protocol, with the same seed. */
export async function compare(lab: Lab, options: CompareOptions & StudyHooks): Promise<CompareResult> {
  const variants = variantsOf(lab, options.protocols);
  const study = new Study(lab, options, 'process');
  const finishedParts = await study.runParts('comparing', variants);
  const head = study.headOf(finishedParts);
  head.warnings.push(...variants.filter(lacksUplinkFast).map(({ title }) => `${title}: ${NO_UPLINKFAST}`));
  const runs = finishedParts.map(({ title, result, folder }) => ({
    protocol: title,
    ...(folder && { folder }),
    ...result,
  }));
  return study.saveResult({ kind: 'compare', ...head, runs });
}

const NO_UPLINKFAST =
  'UplinkFast was not enabled anywhere, because it needs a bridge that has an alternate port and has no bridges below it';

function lacksUplinkFast({ title, lab }: StudyPart): boolean {
  return /uplink/i.test(title) && lab.bridges.every(({ config }) => !config.uplinkFast);
}
