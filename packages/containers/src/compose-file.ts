import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { UsageError } from '@stplab/errors';
import { formatLab, type Lab } from '@stplab/topology';
import { composeYaml, literal, SHARED_KEY } from './compose-yaml.ts';
import {
  CONTROL_PORT,
  CONTROLLER_SERVICE,
  CONTROLLER_VERB,
  LAB_VARIABLE,
  Label,
  VIEW_PORT,
  WAKER_PORT,
} from './conventions.ts';
import { DEFAULT_BASE_IMAGE, DOCKERFILE } from './image.ts';
import { refuseExternals, serviceNames, slug } from './names.ts';

/** Linux passes no longer variable to a program. */
const MAX_LAB_BYTES = 127 * 1024;
const SECRET_FOLDER = '/var/lib/stplab';

export interface ComposeOptions {
  image: string;
  /** The folder of the stplab package, which the image is built from: absolute, or relative to the Compose file. */
  packageFolder: string;
  /** Without one, each controller chooses its own. */
  seed?: number;
  /** Makes it a stack for Swarm, whose secret is read from this file when it is deployed. */
  swarmSecretFile?: string;
}

type Keys = Record<string, unknown>;

/** What differs between a Compose project and a stack. */
interface Flavour {
  usage: string[];
  head: Keys;
  secretPath: string;
  shared: Keys;
  node: Keys;
  controller: Keys;
  tail: Keys;
}

/** A file that Compose 1.29, Compose v2 and `docker stack deploy` accept, with a service for each node. */
export function composeFile(lab: Lab, options: ComposeOptions): string {
  refuseExternals(lab);
  const { image, packageFolder, seed, swarmSecretFile } = options;
  const text = labText(lab);
  const labels = { [Label.lab]: literal(lab.name) };
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  const labelled = (own: Keys): Keys => ({ labels: { ...labels, [Label.digest]: digest, ...own } });
  const project = slug(lab.name, 'lab');
  const isStack = swarmSecretFile !== undefined;
  const flavour = isStack ? stack(project, labels, swarmSecretFile) : composeProject(project, labels);
  const secret = { STPLAB_SECRET_FILE: flavour.secretPath };

  const shared = { image, init: true, read_only: true, cap_drop: ['ALL'], ...flavour.shared };
  const controller = {
    ...shared,
    build: {
      context: literal(posix.join(packageFolder, 'dist')),
      dockerfile: `../${DOCKERFILE}`,
      args: { BASE: `\${STPLAB_BASE_IMAGE:-${DEFAULT_BASE_IMAGE}}` },
    },
    command: ['stplab.mjs', CONTROLLER_VERB, ...(seed === undefined ? [] : [`--seed=${seed}`])],
    ...flavour.controller,
    ...labelled({ [Label.role]: 'controller' }),
    environment: { ...secret, [LAB_VARIABLE]: literal(isStack ? untemplated(text) : text) },
  };
  const nodes = [...serviceNames(lab)].map(([name, service]) => [service, labelled({ [Label.node]: literal(name) })]);
  return composeYaml(flavour.usage, {
    ...flavour.head,
    [SHARED_KEY]: { ...shared, ...flavour.node, environment: { ...secret, STPLAB_WAKER_PORT: String(WAKER_PORT) } },
    services: { [CONTROLLER_SERVICE]: controller, ...Object.fromEntries(nodes) },
    ...flavour.tail,
  });
}

function composeProject(project: string, labels: Keys): Flavour {
  return {
    usage: [
      'Written by "stplab compose": change the lab file, and write this one again.',
      `  docker compose --project-name ${project} up --detach`,
      '  stplab show',
      '  stplab down',
    ],
    head: {},
    secretPath: `${SECRET_FOLDER}/secret`,
    // After "stplab kill" the container comes back empty, and waits for "stplab restore". After "docker kill" it does not.
    shared: { security_opt: ['no-new-privileges'], restart: 'on-failure' },
    node: { depends_on: [CONTROLLER_SERVICE], volumes: [`secret:${SECRET_FOLDER}:ro`] },
    controller: {
      ports: [CONTROL_PORT, VIEW_PORT].map((port) => `127.0.0.1::${port}`),
      volumes: [`secret:${SECRET_FOLDER}`],
    },
    tail: { networks: { default: { labels } }, volumes: { secret: { labels } } },
  };
}

function stack(project: string, labels: Keys, secretFile: string): Flavour {
  // With `dnsrr` a service's name gives its container's own address, and frames pass no load balancer.
  const deploy = { endpoint_mode: 'dnsrr', restart_policy: { delay: '1s' }, labels };
  return {
    usage: [
      'Written by "stplab compose --swarm": change the lab file, and write this one again.',
      'Every engine needs the image. Then, on a manager:',
      `  docker stack deploy --compose-file FILE ${project}`,
      '  stplab show',
      '  stplab down',
    ],
    head: { version: '3.8' },
    secretPath: '/run/secrets/secret',
    shared: { secrets: [{ source: 'secret', uid: '1000', gid: '1000', mode: 0o400 }] },
    node: { deploy },
    controller: { deploy: { ...deploy, placement: { constraints: ['node.role == manager'] } } },
    tail: {
      networks: { default: { driver: 'overlay', internal: true, labels } },
      secrets: { secret: { file: literal(secretFile), labels } },
    },
  };
}

/** The lab as its controller needs it. A lab that stays up plays no scenario. */
function labText(lab: Lab): string {
  const text = formatLab({ ...lab, description: '', expect: [], scenario: [] });
  const bytes = Buffer.byteLength(text);
  if (bytes <= MAX_LAB_BYTES) return text;
  throw new UsageError(`the lab takes ${bytes} bytes, and a Compose file can hold ${MAX_LAB_BYTES}`);
}

/** Swarm takes each variable for a Go template. */
function untemplated(text: string): string {
  return text.replaceAll('{{', '{{`{{`}}');
}
