import { UsageError } from '@stplab/orchestrator';
import { type Action, type Lab, type Link, nodeOf, type Step } from '@stplab/topology';
import { innerLinks } from '../inner-links.ts';
import { hasGatewayCable, hostPorts } from './host-ports.ts';

export const DEFAULT_ASSESSED_FAULTS = ['cut', 'blackhole', 'kill'] as const;
export const ASSESSED_FAULTS = [...DEFAULT_ASSESSED_FAULTS, 'one-way'] as const;
export type AssessedFaultKind = (typeof ASSESSED_FAULTS)[number];

/** Long enough for both ends to see carrier go. */
export const CARRIER_DROP_MS = 1000;

export type SingleFault = Extract<Action, { kind: 'cut' | 'blackhole' | 'kill' }>;

export function readAssessedFaults(names: readonly string[]): AssessedFaultKind[] {
  const unknown = names.find((name) => !ASSESSED_FAULTS.some((kind) => kind === name));
  if (unknown !== undefined) {
    throw new UsageError(`assess cannot try "${unknown}"; the kinds of fault are ${ASSESSED_FAULTS.join(', ')}`);
  }
  if (names.length === 0) throw new UsageError('name at least one fault, such as cut or blackhole');
  return ASSESSED_FAULTS.filter((kind) => names.includes(kind));
}

/** Every failure of these kinds: of each cable between switches or to a router, and of each switch. */
export function singleFaults(lab: Lab, kinds: readonly AssessedFaultKind[]): SingleFault[] {
  const routers = hostPorts(lab).filter(({ host, hub }) => hasGatewayCable(host) && hub === null);
  const cables = [...innerLinks(lab), ...routers.map(({ link }) => link)];
  const ofLink = ({ index: link, ends }: Link): SingleFault[] =>
    kinds.flatMap((kind): SingleFault[] => {
      if (kind === 'cut') return [{ kind, link }];
      if (kind === 'blackhole') return [{ kind, link, from: null }];
      // A router sends no BPDUs, so losing one direction of its cable is the same as losing both.
      if (kind !== 'one-way' || ends.some(({ node }) => nodeOf(lab, node).kind === 'host')) return [];
      return ([0, 1] as const).map((from) => ({ kind: 'blackhole', link, from }));
    });
  const deaths = kinds.includes('kill') ? lab.bridges.map(({ name }) => ({ kind: 'kill', bridge: name }) as const) : [];
  return [...cables.flatMap(ofLink), ...deaths];
}

/** The steps that undo a fault. Both ends of a black hole come to forward, so its carrier drops before it is restored. */
export function repairOf(fault: SingleFault, afterMs?: number): Step[] {
  const first = { expect: [], ...(afterMs !== undefined && { afterMs }) };
  if (fault.kind === 'kill') return [{ ...first, action: { kind: 'restore-bridge', bridge: fault.bridge } }];
  const restore: Action = { kind: 'restore-link', link: fault.link };
  if (fault.kind === 'cut') return [{ ...first, action: restore }];
  return [
    { ...first, action: { kind: 'cut', link: fault.link } },
    { action: restore, expect: [], afterMs: CARRIER_DROP_MS },
  ];
}
