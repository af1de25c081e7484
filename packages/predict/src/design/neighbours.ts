import { cached, healthy, type Lab } from '@stplab/topology';
import { findLans } from '../lans.ts';
import type { Jack } from '../model.ts';

/** Ports that face each other in the healthy lab. On a hub, each is paired with the first. */
export const facingPorts = cached((lab: Lab): [Jack, Jack][] =>
  [...findLans(healthy(lab)).jacks.values()].flat().flatMap((jack) => {
    const first = jack.lan?.jacks[0];
    return first && first !== jack ? [[first, jack]] : [];
  }),
);
