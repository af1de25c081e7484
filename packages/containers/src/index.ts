export { composeFile } from './compose-file.ts';
export { ComposeRuntime } from './compose-runtime.ts';
export {
  CONTROL_PORT,
  CONTROLLER_VERB,
  type Deployed,
  DEPLOYMENTS,
  ERRAND_ENTRY,
  filtersOf,
  ID_LABELS,
  LAB_VARIABLE,
  Label,
  VIEW_PORT,
} from './conventions.ts';
export { docker, dockerLines, engineHost, isRemote } from './docker-command.ts';
export { DockerRuntime } from './docker-runtime.ts';
export { handoverOf } from './handover.ts';
export { slug } from './names.ts';
export { removeLab } from './remove-lab.ts';
