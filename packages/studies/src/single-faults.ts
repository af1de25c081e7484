import { type Action, type Lab, type Link, nodeOf, type Step } from '@stplab/topology';

/** Long enough for both ends to see carrier go. */
export const CARRIER_DROP_MS = 1000;

export type SingleFaultKind = 'cut' | 'blackhole' | 'one-way' | 'kill';
export type SingleFault = Extract<Action, { kind: 'cut' | 'blackhole' | 'kill' }>;

/** Every failure of these kinds: of each of the cables, and of each bridge. */
export function singleFaults(lab: Lab, kinds: readonly SingleFaultKind[], cables: readonly Link[]): SingleFault[] {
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
