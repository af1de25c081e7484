import { UsageError } from '@stplab/errors';
import type { Lab } from '@stplab/topology';
import { innerLinks } from '../inner-links.ts';
import { type SingleFault, singleFaults } from '../single-faults.ts';
import { hasGatewayCable, hostPorts } from './host-ports.ts';

export const DEFAULT_ASSESSED_FAULTS = ['cut', 'blackhole', 'kill'] as const;
export const ASSESSED_FAULTS = [...DEFAULT_ASSESSED_FAULTS, 'one-way'] as const;
export type AssessedFaultKind = (typeof ASSESSED_FAULTS)[number];

export function readAssessedFaults(names: readonly string[]): AssessedFaultKind[] {
  const unknown = names.find((name) => !ASSESSED_FAULTS.some((kind) => kind === name));
  if (unknown !== undefined) {
    throw new UsageError(`assess cannot try "${unknown}"; the kinds of fault are ${ASSESSED_FAULTS.join(', ')}`);
  }
  if (names.length === 0) throw new UsageError('name at least one fault, such as cut or blackhole');
  return ASSESSED_FAULTS.filter((kind) => names.includes(kind));
}

/** The failures of each cable between switches or to a router, and of each switch. */
export function assessedFaults(lab: Lab, kinds: readonly AssessedFaultKind[]): SingleFault[] {
  const routers = hostPorts(lab).filter(({ host, hub }) => hasGatewayCable(host) && hub === null);
  return singleFaults(lab, kinds, [...innerLinks(lab), ...routers.map(({ link }) => link)]);
}
