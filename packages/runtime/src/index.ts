export { connectToNode, type ControlClient } from './control-client.ts';
export { belongsTo, isRunning, killProcessesOf, labIdArgument } from './lab-processes.ts';
export { nodeEnvironment } from './node-environment.ts';
export { NODE_ENTRY, packageFile } from './package-files.ts';
export { ProcessRuntime } from './process-runtime.ts';
export { type NodeHandle, type NodeListener, type Runtime, type RuntimeOptions, sleepOn } from './runtime.ts';
export { newSecret } from './secret.ts';
export { SimRuntime } from './sim-runtime.ts';
