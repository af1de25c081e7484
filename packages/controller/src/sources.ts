import { containerLabs } from './container-labs.ts';
import type { LabSource } from './lab-source.ts';
import { registeredLabs } from './registry.ts';

/** Where two know of one lab, the first speaks for it. */
export const labSources: LabSource[] = [
  registeredLabs, //
  containerLabs,
];
