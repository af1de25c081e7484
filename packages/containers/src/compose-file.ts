import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { UsageError } from '@stplab/errors';
import { formatLab, type Lab } from '@stplab/topology';
import type { ComposeVersion } from './compose-version.ts';
import { composeYaml, escapeVariables, SHARED_KEY } from './compose-yaml.ts';
import {
  CONTROL_PORT,
  CONTROLLER_SERVICE,
  CONTROLLER_VERB,
  LAB_VARIABLE,
  Label,
  VIEW_PORT,
  WAKER_PORT,
} from './conventions.ts';
import { DEFAULT_BASE_IMAGE, DOCKERFILE, isInUsersRegistry } from './image.ts';
import { downCommand, projectName, refuseExternals, serviceNames } from './names.ts';

/** The lab travels in an environment variable, and Linux limits a variable to 128 KiB. */
const MAX_LAB_BYTES = 127 * 1024;
const SECRET_FOLDER = '/var/lib/stplab';

export interface ComposeOptions {
  image: string;
  /** The folder of the stplab package, which the image is built from: absolute, or relative to the Compose file. */
  packageFolder: string;
  /** Without a seed, the controller chooses a new one each time it starts. */
  seed?: number;
  /**
   * The program that will read the file: a version of Compose, or Swarm. Swarm reads the lab's secret, the token that
   * every control connection must present, from `secretFile`.
   */
  target: { composeVersion: ComposeVersion } | { secretFile: string };
}

type YamlMap = Record<string, unknown>;

/** The parts of the file that differ between a Compose project and a Swarm stack. */
interface DeploymentParts {
  /** The lines of the comment at the top of the file. */
  usage: string[];
  /** The top-level keys that come before the services. */
  head: YamlMap;
  /** The path of the lab's secret inside a container. */
  secretPath: string;
  /** The keys of every service. `node` and `controller` add to them. */
  shared: YamlMap;
  node: YamlMap;
  controller: YamlMap;
  /** The top-level keys that come after the services. */
  tail: YamlMap;
}

/** Returns the text of a Compose file or a stack file, with a service for each node and one for the controller. */
export function composeFile(lab: Lab, options: ComposeOptions): string {
  refuseExternals(lab);
  const { image, packageFolder, seed, target } = options;
  const text = labText(lab);
  const labels = { [Label.lab]: escapeVariables(lab.name) };
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  const withLabels = (extraLabels: YamlMap): YamlMap => ({
    labels: { ...labels, [Label.digest]: digest, ...extraLabels },
  });
  const isStack = 'secretFile' in target;
  const parts = isStack
    ? stack(lab.name, labels, image, target.secretFile)
    : composeProject(lab.name, labels, image, target.composeVersion);
  const secret = { STPLAB_SECRET_FILE: parts.secretPath };

  const shared = { image: escapeVariables(image), init: true, read_only: true, cap_drop: ['ALL'], ...parts.shared };
  const controller = {
    ...shared,
    build: {
      context: escapeVariables(posix.join(packageFolder, 'dist')),
      dockerfile: `../${DOCKERFILE}`,
      args: { BASE: `\${STPLAB_BASE_IMAGE:-${DEFAULT_BASE_IMAGE}}` },
    },
    command: ['stplab.mjs', CONTROLLER_VERB, ...(seed === undefined ? [] : [`--seed=${seed}`])],
    ...parts.controller,
    ...withLabels({ [Label.role]: 'controller' }),
    environment: { ...secret, [LAB_VARIABLE]: escapeVariables(isStack ? escapeTemplates(text) : text) },
  };
  const nodes = [...serviceNames(lab)].map(([name, service]) => [
    service,
    withLabels({ [Label.node]: escapeVariables(name) }),
  ]);
  return composeYaml(parts.usage, {
    ...parts.head,
    [SHARED_KEY]: { ...shared, ...parts.node, environment: { ...secret, STPLAB_WAKER_PORT: String(WAKER_PORT) } },
    services: { [CONTROLLER_SERVICE]: controller, ...Object.fromEntries(nodes) },
    ...parts.tail,
  });
}

function composeProject(labName: string, labels: YamlMap, image: string, version: ComposeVersion): DeploymentParts {
  const project = projectName(labName);
  // Compose v1 rejects a file that has a top-level `name`.
  const hasName = version !== 1;
  return {
    usage: [
      'Written by "stplab compose": change the lab file, and write this one again.',
      ...(hasName
        ? []
        : ['Compose v1 rejects a top-level "name", so this file has none. It suits later versions too.']),
      `  docker compose ${hasName ? '' : `--project-name ${project} `}up --detach`,
      '  stplab show',
      `  ${downCommand(labName)}`,
    ],
    head: hasName ? { name: project } : {},
    secretPath: `${SECRET_FOLDER}/secret`,
    shared: {
      ...(!isInUsersRegistry(image) && { pull_policy: 'never' }),
      security_opt: ['no-new-privileges'],
      // After "stplab kill" the container restarts with no configuration, and waits for "stplab restore".
      // After "docker kill" it stays down.
      restart: 'on-failure',
    },
    node: { depends_on: [CONTROLLER_SERVICE], volumes: [`secret:${SECRET_FOLDER}:ro`] },
    controller: {
      ports: [CONTROL_PORT, VIEW_PORT].map((port) => `127.0.0.1::${port}`),
      volumes: [`secret:${SECRET_FOLDER}`],
    },
    tail: { networks: { default: { labels } }, volumes: { secret: { labels } } },
  };
}

/**
 * Returns the parts of a Swarm stack file. `docker stack deploy` rejects `name` and `pull_policy`, so the usage comment
 * gives its `--resolve-image never` option to stop it from looking for the image in a registry.
 */
function stack(labName: string, labels: YamlMap, image: string, secretFile: string): DeploymentParts {
  const resolveOption = isInUsersRegistry(image) ? '' : '--resolve-image never ';
  // With `dnsrr`, a service's name resolves to its container's own address, so frames pass through no load balancer.
  const deploy = { endpoint_mode: 'dnsrr', restart_policy: { delay: '1s' }, labels };
  return {
    usage: [
      'Written by "stplab compose --swarm": change the lab file, and write this one again.',
      'Every engine needs the image. Then, on a manager:',
      `  docker stack deploy ${resolveOption}--compose-file FILE ${projectName(labName)}`,
      '  stplab show',
      `  ${downCommand(labName)}`,
    ],
    head: { version: '3.8' },
    secretPath: '/run/secrets/secret',
    shared: { secrets: [{ source: 'secret', uid: '1000', gid: '1000', mode: 0o400 }] },
    node: { deploy },
    controller: { deploy: { ...deploy, placement: { constraints: ['node.role == manager'] } } },
    tail: {
      networks: { default: { driver: 'overlay', internal: true, labels } },
      secrets: { secret: { file: escapeVariables(secretFile), labels } },
    },
  };
}

/**
 * Returns the lab file that the controller gets. The scenario is left out, since a lab that stays up does not play one.
 */
function labText(lab: Lab): string {
  const text = formatLab({ ...lab, description: '', expect: [], scenario: [] });
  const bytes = Buffer.byteLength(text);
  if (bytes <= MAX_LAB_BYTES) return text;
  throw new UsageError(`the lab takes ${bytes} bytes, and a Compose file can hold at most ${MAX_LAB_BYTES}`);
}

/** Swarm expands the value of each environment variable as a Go template, so its `{{` must be escaped. */
function escapeTemplates(text: string): string {
  return text.replaceAll('{{', '{{`{{`}}');
}
