/** Where a node, or a Compose lab's controller, listens in its container. docker/Dockerfile says the same. */
export const CONTROL_PORT = 7100;
/** Where a frozen node of a Compose lab can be woken. */
export const WAKER_PORT = 7101;
/** Where a Compose lab's controller serves the live view, once it has been asked to. */
export const VIEW_PORT = 7102;
export const CONTROLLER_SERVICE = 'controller';
export const CONTROLLER_VERB = 'compose-controller';
/** The variable that gives a Compose lab's controller the text of its lab. */
export const LAB_VARIABLE = 'STPLAB_LAB_TEXT';
export const ERRAND_ENTRY = 'errand.cjs';

export const Label = {
  /** The lab's name, on all that belongs to it. */
  lab: 'stplab.lab',
  node: 'stplab.node',
  /** `controller` on a Compose lab's controller. */
  role: 'stplab.role',
  /** Changes with the lab, so that Compose replaces the nodes of a lab that was edited. */
  digest: 'stplab.digest',
  /** `PID@HOSTNAME` of the process that started the containers of `--runtime docker`. */
  owner: 'stplab.owner',
} as const;

export const DEPLOYMENTS = ['docker', 'compose', 'swarm'] as const;
export type Deployment = (typeof DEPLOYMENTS)[number];

/** For each way of running a lab in containers, the label that tells one such lab from another. */
export const ID_LABELS: Record<Deployment, string> = {
  docker: 'stplab.id',
  compose: 'com.docker.compose.project',
  swarm: 'com.docker.stack.namespace',
};

/** One lab on an engine. */
export interface Deployed {
  deployment: Deployment;
  id: string;
  name: string;
}

/** The arguments that make a `docker … ls` list only this lab's things. */
export function filtersOf({ deployment, id, name }: Deployed): string[] {
  return [`--filter=label=${ID_LABELS[deployment]}=${id}`, `--filter=label=${Label.lab}=${name}`];
}
