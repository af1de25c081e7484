import type { PortRole } from '@stplab/node/model';
import { cached } from '@stplab/topology';
import { addSeat, attach, inOneRegion, newSegment, newVoter, roleOf } from './election.ts';
import type { Seat, Segment, Voter } from './model.ts';

/** The MST instances of every region. */
export interface Instances {
  voters: Voter[];
  /** At a boundary an instance follows the CIST, and calls its root port master. */
  boundaryRoles: Map<Seat, PortRole>;
}

export const isInternal = cached(({ seats }: Segment) =>
  seats.every(({ voter }) => seats[0] !== undefined && inOneRegion(voter, seats[0].voter)),
);

/** Of voters whose common tree is elected. */
export function instancesOf(common: Voter[]): Instances {
  const voters: Voter[] = [];
  const boundaryRoles = new Map<Seat, PortRole>();
  const segmentsWithin = cached<Segment, Segment[]>(() => []);
  for (const { bridge, region, seats } of common) {
    if (region === null) continue;
    bridge.config.mst.instances.forEach(({ id, priority }, index) => {
      const voter = newVoter(bridge, id, priority);
      voters.push(voter);
      for (const cist of seats) {
        const seat = addSeat(voter, cist.jack);
        if (!cist.segment) continue;
        if (isInternal(cist.segment)) attach(seat, (segmentsWithin(cist.segment)[index] ??= newSegment()));
        else boundaryRoles.set(seat, roleOf(cist) === 'root' ? 'master' : roleOf(cist));
      }
    });
  }
  return { voters, boundaryRoles };
}
