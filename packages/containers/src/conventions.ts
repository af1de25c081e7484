/** The control port of a node, or of a Compose lab's controller, in its container. docker/Dockerfile repeats it. */
export const CONTROL_PORT = 7100;
/** The port of the waker: the small process that can resume or kill a frozen node of a Compose lab. */
export const WAKER_PORT = 7101;
/** The port on which a Compose lab's controller serves the live view, once it has been asked to. */
export const VIEW_PORT = 7102;
/** The name of the Compose service that runs the controller, the process that commands the lab's nodes. */
export const CONTROLLER_SERVICE = 'controller';
/** The `stplab` subcommand that the controller's service runs. */
export const CONTROLLER_VERB = 'compose-controller';
/** The environment variable that gives a Compose lab's controller the text of its lab file. */
export const LAB_VARIABLE = 'STPLAB_LAB_TEXT';
/** The bundle of helper.ts in dist/. Images that users have already built hold it under this name, so the name stays. */
export const HELPER_FILE = 'errand.cjs';

export const Label = {
  /** The lab's name. Everything that belongs to the lab carries this label. */
  lab: 'stplab.lab',
  /** The name of the node that a container runs. */
  node: 'stplab.node',
  /** This label has the value `controller` on a Compose lab's controller. */
  role: 'stplab.role',
  /** A digest of the lab file. When the lab is edited, the new value makes Compose replace the nodes. */
  digest: 'stplab.digest',
  /** The process that started the containers of `--runtime docker`, as `PID@HOSTNAME`. */
  owner: 'stplab.owner',
  /** The user who ran that process. */
  user: 'stplab.user',
} as const;

/** The ways to run a lab in containers: `--runtime docker`, a Compose project, and a Swarm stack. */
export const DEPLOYMENT_METHODS = ['docker', 'compose', 'swarm'] as const;
export type DeploymentMethod = (typeof DEPLOYMENT_METHODS)[number];

/** For each way of running a lab in containers, the label that tells one such lab from another. */
export const ID_LABELS: Record<DeploymentMethod, string> = {
  docker: 'stplab.id',
  compose: 'com.docker.compose.project',
  swarm: 'com.docker.stack.namespace',
};

/** Identifies one lab on a Docker engine. */
export interface DeployedLab {
  deployment: DeploymentMethod;
  /** The value of the deployment's label in `ID_LABELS`. */
  id: string;
  name: string;
}

/** Returns the options that make a `docker … ls` command list only what belongs to this lab. */
export function labFilters({ deployment, id, name }: DeployedLab): string[] {
  return [`--filter=label=${ID_LABELS[deployment]}=${id}`, `--filter=label=${Label.lab}=${name}`];
}
