import { impair, type KeyValues } from '@stplab/faults';
import type { Impairments } from '@stplab/node/model';
import type { ImpairmentDocument } from '../document.ts';

/** A link of the lab file takes the same keys as an `impair` step. */
export function resolveImpairments(declared: KeyValues<keyof ImpairmentDocument>): Impairments {
  return impair.read(declared)?.impairments ?? {};
}
