import { UsageError } from '@stplab/errors';
import { withProtocol } from '@stplab/generate';
import type { CompareResult } from '@stplab/measure';
import type { Lab } from '@stplab/topology';
import { type Part, Study, type StudyHooks, type StudyOptions } from './study.ts';

export interface CompareOptions extends StudyOptions {
  /** Such as `stp`, `stp+uplinkfast` and `rstp`. */
  protocols: readonly string[];
}

/** The lab under each protocol, with only the features that the protocol's text names. */
export function variantsOf(lab: Lab, protocols: readonly string[]): Part[] {
  if (protocols.length === 0) throw new UsageError('name at least one protocol to compare');
  const twice = protocols.find((protocol, index) => protocols.indexOf(protocol) !== index);
  if (twice !== undefined) throw new UsageError(`the protocol ${twice} is named twice`);
  return protocols.map((title) => ({ title, lab: withProtocol(lab, title, { exact: true }) }));
}

/** Plays the lab's scenario under each protocol, with one seed. */
export async function compare(lab: Lab, options: CompareOptions & StudyHooks): Promise<CompareResult> {
  const variants = variantsOf(lab, options.protocols);
  const study = new Study(lab, options, 'process');
  const played = await study.play('comparing', variants);
  const head = study.headOf(played);
  head.warnings.push(...variants.filter(lacksUplinkFast).map(({ title }) => `${title}: ${NO_UPLINKFAST}`));
  const runs = played.map(({ title, result, folder }) => ({ protocol: title, ...(folder && { folder }), ...result }));
  return study.conclude({ kind: 'compare', ...head, runs });
}

const NO_UPLINKFAST = 'no bridge has an alternate port and no bridge below it, so none got UplinkFast';

function lacksUplinkFast({ title, lab }: Part): boolean {
  return /uplink/i.test(title) && lab.bridges.every(({ config }) => !config.uplinkFast);
}
