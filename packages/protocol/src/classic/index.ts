import type { Chart } from '@stplab/chart';
import { backboneFast } from './backbone-fast.ts';
import { bpduGeneration } from './bpdu-generation.ts';
import { configurationUpdate } from './configuration-update.ts';
import { portFast } from './port-fast.ts';
import { portInformation } from './port-information.ts';
import { portState } from './port-state.ts';
import { portTransmit } from './port-transmit.ts';
import { topologyChange } from './topology-change.ts';
import { uplinkFast, uplinkReturn } from './uplink-fast.ts';

export { ClassicEngine } from './engine.ts';
export type { ClassicEnvironment } from './variables.ts';

export const classicCharts: Chart[] = [
  portState,
  portInformation,
  portTransmit,
  configurationUpdate,
  bpduGeneration,
  topologyChange,
  portFast,
  uplinkFast,
  uplinkReturn,
  backboneFast,
];
