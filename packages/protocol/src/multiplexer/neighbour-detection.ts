import { chartOver } from '@stplab/chart';

/**
 * What Cisco's PVST simulation, by which an MSTP bridge works with PVST+ bridges, knows of one port's neighbour. The
 * methods act on that port.
 */
export interface Neighbour {
  kind: 'unknown' | 'pvst' | 'own-region';
  forceStp(): void;
  mcheck(): void;
}

export interface NeighbourEvent {
  /** `restart` means that the port went down, or that an administrator asked for mcheck. */
  type: 'pvst-bpdu' | 'own-region-bpdu' | 'other-bpdu' | 'region-changed' | 'simulation-off' | 'restart';
}

/**
 * Decides whether a port of an MSTP bridge simulates PVST+. A port inside the region does not, because any PVST+ BPDU
 * there has only been flooded through from elsewhere.
 */
export const neighbourDetection = chartOver<Neighbour, NeighbourEvent>()(
  {
    guards: {},
    actions: {
      setUnknown: (neighbour) => (neighbour.kind = 'unknown'),
      setPvst: (neighbour) => (neighbour.kind = 'pvst'),
      setOwnRegion: (neighbour) => (neighbour.kind = 'own-region'),
      fallBackToStp: (neighbour) => neighbour.forceStp(),
      mcheck: (neighbour) => neighbour.mcheck(),
    },
  },
  {
    id: 'pvst-simulation',
    title: 'PVST simulation: neighbour detection',
    initial: 'UNKNOWN',
    states: {
      UNKNOWN: { entry: 'setUnknown', on: { 'pvst-bpdu': 'SIMULATING', 'own-region-bpdu': 'INSIDE_REGION' } },
      SIMULATING: {
        entry: ['setPvst', 'fallBackToStp'],
        on: {
          'own-region-bpdu': { target: 'INSIDE_REGION', actions: ['setOwnRegion', 'mcheck'] },
          'simulation-off': { target: 'UNKNOWN', actions: ['setUnknown', 'mcheck'] },
          restart: 'UNKNOWN',
        },
      },
      INSIDE_REGION: {
        entry: 'setOwnRegion',
        on: { 'other-bpdu': 'UNKNOWN', 'region-changed': 'UNKNOWN', 'simulation-off': 'UNKNOWN', restart: 'UNKNOWN' },
      },
    },
  },
);
