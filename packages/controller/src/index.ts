export { serveInBackground, startInBackground } from './background.ts';
export { type ControllerAddress, LabClient } from './client.ts';
export type { LabSummary, NodeSnapshot, PingEvent, StepFigures, StepTitle } from './commands.ts';
export { composeController } from './compose-controller.ts';
export { type ControllerOptions, type LiveView, runController, type StartView } from './controller.ts';
export type { FoundLab } from './found-lab.ts';
export { LabWatch, type ViewedLab } from './lab-watch.ts';
export { LIVE_REPLY_TIMEOUT_MS, LiveLab } from './live-lab.ts';
export {
  findLab,
  type LabList,
  listLabs,
  listLabsWithLongTimeouts,
  listRegisteredLabs,
  pickLab,
} from './running-labs.ts';
export { swarmSecretFile } from './secret-file.ts';
