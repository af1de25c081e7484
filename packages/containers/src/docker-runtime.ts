import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { WallClock } from '@stplab/clock';
import { EnvironmentError, messageOf } from '@stplab/errors';
import { clockId } from '@stplab/node';
import {
  newSecret,
  type NodeHandle,
  type NodeListener,
  packageFile,
  type Runtime,
  type RuntimeOptions,
  sleepOn,
  startChild,
} from '@stplab/runtime';
import pLimit from 'p-limit';
import { ClockEstimates } from './clock-estimate.ts';
import { ContainerNode, type ConnectionContext, type NodeEndpoint } from './container-node.ts';
import { type ContainerState, inspectContainer, wakeContainer } from './container-state.ts';
import { CONTROL_PORT, type DeployedLab, HELPER_FILE, ID_LABELS, Label } from './conventions.ts';
import { DockerEngine } from './engine.ts';
import type { CleanupRequest } from './helper.ts';
import { ensureImage } from './image.ts';
import { refuseExternals, serviceNames, slug } from './names.ts';
import { acceptsConnection, watchNode } from './node-watch.ts';
import { ownerLabels } from './owner.ts';
import { retry } from './poll.ts';
import { LOOPBACK, PortForwarder } from './port-forwarder.ts';
import { removeLab } from './remove-lab.ts';
import { startContainers } from './start-containers.ts';

const START_TIMEOUT_MS = 60_000;

/** Runs each node in a container, on a Docker network of the lab's own. */
export class DockerRuntime implements Runtime {
  readonly name = 'docker';
  readonly clock = new WallClock();
  private readonly context: ConnectionContext;
  private readonly lab: DeployedLab;
  private readonly labels: Record<string, string>;
  private readonly services: Map<string, string>;
  /** The network's name, which also begins the name of each container. */
  private readonly network: string;
  private readonly ports: PortForwarder;
  /** A helper process that removes the lab if this process dies without doing so. */
  private readonly cleanupProcess: Promise<ChildProcess>;
  /** Settles when the network exists, and every node's container has been started for the first time. */
  private readonly containersCreated: Promise<void>;
  private readonly nodes = new Map<string, ContainerNode>();
  /** The names of the nodes that `launch` is starting at this moment. */
  private readonly startingNodes = new Set<string>();
  private readonly launches: Promise<unknown>[] = [];
  private readonly limitConcurrency = pLimit(2 * availableParallelism());
  private readonly closing = new AbortController();

  private constructor(
    { lab, replyTimeoutMs, labId: id = randomBytes(8).toString('hex') }: RuntimeOptions,
    readonly engine: DockerEngine,
    private readonly image: string,
  ) {
    this.context = { clock: this.clock, clocks: new ClockEstimates(clockId()), secret: newSecret(), replyTimeoutMs };
    this.lab = { deployment: 'docker', id, name: lab.name };
    this.labels = { [Label.lab]: lab.name, [ID_LABELS.docker]: id, ...ownerLabels() };
    this.services = serviceNames(lab);
    this.network = `stplab-${slug(lab.name, 'lab')}-${id.slice(0, 6)}`;
    this.ports = new PortForwarder(engine);
    const request: CleanupRequest = { engine: engine.settings, lab: this.lab };
    this.cleanupProcess = startChild("the lab's cleanup process", () =>
      spawn(process.execPath, [packageFile(`dist/${HELPER_FILE}`), 'cleanup', JSON.stringify(request)], {
        detached: true,
        windowsHide: true,
        stdio: ['pipe', 'ignore', 'ignore'],
      }),
    );
    const labels = Object.entries(this.labels).map(([key, value]) => `--label=${key}=${value}`);
    this.containersCreated = this.cleanupProcess
      .then(() => engine.run(['network', 'create', ...labels, '--', this.network]))
      .then(() => this.createContainers([...this.services.keys()]));
    this.launches.push(this.containersCreated.catch(() => {}));
  }

  static async start(options: RuntimeOptions): Promise<DockerRuntime> {
    refuseExternals(options.lab);
    const engine = await DockerEngine.resolve();
    await engine.requireAnswer();
    if (engine.isRemote) {
      throw new EnvironmentError(
        `the Docker engine at ${engine.settings.host} is on another machine, and the Docker runtime needs a local one: ` +
          'use "stplab compose"',
      );
    }
    return new DockerRuntime(options, engine, await ensureImage(engine));
  }

  launch(name: string, listener: NodeListener): Promise<NodeHandle> {
    this.startingNodes.add(name);
    const launch = this.limitConcurrency(() => this.startNode(name, listener)).finally(() =>
      this.startingNodes.delete(name),
    );
    this.launches.push(launch.catch(() => {}));
    return launch;
  }

  sleepUntil(timeMs: number, wake?: AbortSignal): Promise<void> {
    return sleepOn(this.clock, timeMs, wake);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.launches);
    for (const node of this.nodes.values()) node.close();
    this.ports.close();
    try {
      await removeLab(this.engine, this.lab);
    } finally {
      (await this.cleanupProcess.catch(() => null))?.kill('SIGKILL');
    }
  }

  private containerOf(name: string): string {
    return `${this.network}-${this.services.get(name)}`;
  }

  private createContainers(names: string[]): Promise<void> {
    const { engine, image, network, context } = this;
    const containers = names.map((name) => ({
      name: this.containerOf(name),
      labels: { ...this.labels, [Label.node]: name },
    }));
    const request = { engine: engine.settings, image, network, secret: context.secret, containers };
    return startContainers(request, this.closing.signal);
  }

  private async startNode(name: string, listener: NodeListener): Promise<NodeHandle> {
    const { closing, context, engine } = this;
    const container = this.containerOf(name);
    const node = await this.bootAndConnect(name, listener).catch(async (error: unknown) => {
      if (closing.signal.aborted) throw new EnvironmentError('was not started, because the lab is closing');
      const log = await engine.logTail(container);
      throw new EnvironmentError(`could not be started in its container: ${messageOf(error)}\n${log}`.trim());
    });
    this.nodes.set(name, node);
    const locate = async (): Promise<NodeEndpoint> => this.endpointOf(await inspectContainer(engine, container));
    const isCurrent = (): boolean => !closing.signal.aborted && this.nodes.get(name) === node;
    // A node that the lab itself is restarting must not be reported as restarted from outside.
    const isReachable = async (): Promise<boolean> =>
      (await acceptsConnection(context, locate)) && !this.startingNodes.has(name);
    watchNode(node, { isCurrent, isReachable }, listener);
    return node;
  }

  /**
   * Connects to a node. If it has run before, its container is restarted first, or created again if it was removed.
   * A container that was just killed may be listed as running for a moment, so every retry looks at its state again.
   */
  private async bootAndConnect(name: string, listener: NodeListener): Promise<ContainerNode> {
    const { closing, context, engine } = this;
    const container = this.containerOf(name);
    await this.containersCreated;
    closing.signal.throwIfAborted();
    let wasStarted = !this.nodes.has(name);
    let hasFailedPermanently = false;
    const attempt = async (): Promise<ContainerNode> => {
      let state = await inspectContainer(engine, container);
      if (state?.status !== 'running') {
        hasFailedPermanently = true;
        if (wasStarted) throw new EnvironmentError(state ? `it exited with status ${state.exitStatus}` : 'it is gone');
        await (state ? wakeContainer(engine, container) : this.createContainers([name]));
        hasFailedPermanently = false;
        wasStarted = true;
        state = await inspectContainer(engine, container);
      }
      return ContainerNode.connect(context, await this.endpointOf(state), listener);
    };
    return retry(START_TIMEOUT_MS, attempt, () => hasFailedPermanently || closing.signal.aborted);
  }

  private async endpointOf(state: ContainerState | null): Promise<NodeEndpoint> {
    if (state?.status !== 'running' || !state.address) throw new EnvironmentError('its container is not running');
    const { port } = await this.ports.open(state, CONTROL_PORT);
    return {
      control: { host: LOOPBACK, port },
      host: state.address,
      kill: () => this.engine.run(['kill', '--', state.container]),
      wake: () => wakeContainer(this.engine, state.container),
    };
  }
}
