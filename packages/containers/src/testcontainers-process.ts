// This is the child process of `startContainers`. It changes the process's global state, so it must not run elsewhere.
import { once } from 'node:events';
import http from 'node:http';
import { availableParallelism, devNull } from 'node:os';
import { createInterface } from 'node:readline';
import { Duplex } from 'node:stream';
import pLimit from 'p-limit';
import { CONTROL_PORT } from './conventions.ts';
import { DockerEngine, type EngineSettings } from './engine.ts';

export interface StartRequest {
  engine: EngineSettings;
  image: string;
  network: string;
  secret: string;
  containers: { name: string; labels: Record<string, string> }[];
}

/** Reads a request from the first line of standard input, and starts its containers until that input closes. */
export async function serveStartRequest(): Promise<void> {
  const input = createInterface({ input: process.stdin });
  let isCancelled = false;
  input.on('close', () => (isCancelled = true));
  const [line] = await once(input, 'line');
  const request: StartRequest = JSON.parse(line);
  bindTestcontainersTo(new DockerEngine(request.engine));
  const { GenericContainer, getContainerRuntimeClient, Wait } = await import('testcontainers');
  await getContainerRuntimeClient();

  class NodeContainer extends GenericContainer {
    constructor() {
      super(request.image);
      const port = `${CONTROL_PORT}/tcp`;
      this.createOpts.ExposedPorts = { [port]: {} };
      // `withExposedPorts` would publish the port on every interface.
      this.hostConfig.PortBindings = { [port]: [{ HostIp: '127.0.0.1', HostPort: '' }] };
      this.hostConfig.Init = true;
      this.hostConfig.ReadonlyRootfs = true;
    }
  }

  const failures: unknown[] = [];
  const start = async ({ name, labels }: StartRequest['containers'][number]): Promise<void> => {
    if (isCancelled || failures.length > 0) return;
    await new NodeContainer()
      .withName(name)
      .withLabels(labels)
      .withNetworkMode(request.network)
      .withEnvironment({ STPLAB_SECRET: request.secret })
      .withDroppedCapabilities('ALL')
      .withSecurityOpt('no-new-privileges')
      // The library's cleanup container (Ryuk) is turned off. It would pull another image, mount the engine's socket
      // and listen on every interface.
      .withAutoCleanup(false)
      // The runtime does its own waiting: a node is ready when it accepts a control connection.
      .withWaitStrategy(Wait.forAll([]))
      .start()
      .catch((error: unknown) => failures.push(error));
  };
  const limitConcurrency = pLimit(2 * availableParallelism());
  await Promise.all(request.containers.map((container) => limitConcurrency(start, container)));
  if (failures.length > 0) throw failures[0];
}

/**
 * Makes testcontainers use only this engine, and stops it from substituting image names. Call it before testcontainers
 * is imported.
 */
function bindTestcontainersTo(engine: DockerEngine): void {
  for (const name of Object.keys(process.env)) {
    if (/^(DOCKER|TESTCONTAINERS)_/i.test(name)) Reflect.deleteProperty(process.env, name);
  }
  Object.assign(process.env, {
    // With no home folder there is no ~/.testcontainers.properties.
    HOME: devNull,
    USERPROFILE: devNull,
    // This address selects plain HTTP. Nothing connects to it, because the HTTP agent below supplies every connection.
    DOCKER_HOST: 'tcp://engine.invalid:2375',
    // Without this variable, the library would look up `engine.invalid` in DNS.
    TESTCONTAINERS_HOST_OVERRIDE: '127.0.0.1',
  });
  // `docker system dial-stdio` joins its standard input and output to the engine's API, as it does for `ssh://` hosts.
  const createConnection = (): Duplex => {
    const child = engine.stream(['system', 'dial-stdio']);
    const connection = Duplex.from({ readable: child.stdout, writable: child.stdin });
    child.on('error', (error) => connection.destroy(error));
    return connection;
  };
  // An idle connection is kept for the next request. It is a pipe, so it has none of TCP's keep-alive options to set.
  const pipeAgent = { createConnection, keepSocketAlive: () => true, reuseSocket() {} };
  http.globalAgent = Object.assign(new http.Agent({ keepAlive: true }), pipeAgent);
}
