export { composeFile } from './compose-file.ts';
export { ComposeRuntime } from './compose-runtime.ts';
export { type ComposeVersion, installedComposeVersion } from './compose-version.ts';
export { inspectContainer } from './container-state.ts';
export {
  CONTROL_PORT,
  CONTROLLER_VERB,
  type DeployedLab,
  DEPLOYMENT_METHODS,
  HELPER_FILE,
  ID_LABELS,
  LAB_VARIABLE,
  Label,
  labFilters,
  VIEW_PORT,
} from './conventions.ts';
export { DockerRuntime } from './docker-runtime.ts';
export { DockerEngine, DockerTimeoutError, engineVariables } from './engine.ts';
export { handoverOf } from './handover.ts';
export { isBareImageName } from './image.ts';
export { downCommand, slug } from './names.ts';
export { currentUser, mayOwnerBeRunning } from './owner.ts';
export { LOOPBACK, PortForwarder } from './port-forwarder.ts';
export { removeLab } from './remove-lab.ts';
