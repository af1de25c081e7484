export { serveInBackground, startInBackground } from './background.ts';
export { type ControllerAddress, LabClient } from './client.ts';
export type { LabSummary, NodeSnapshot, PingEvent, StepFigures, StepTitle } from './commands.ts';
export { composeController } from './compose-controller.ts';
export { type ControllerOptions, type LiveView, runController, type StartView } from './controller.ts';
export { LabWatch, type ViewedLab } from './lab-watch.ts';
export { LIVE_PATIENCE_MS, LiveLab } from './live-lab.ts';
export { connectToLab, type FoundLab, listLabs, pickLab } from './running-labs.ts';
export { swarmSecretFile } from './secret-file.ts';
