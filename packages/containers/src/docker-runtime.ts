import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { availableParallelism, hostname } from 'node:os';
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
} from '@stplab/runtime';
import pLimit from 'p-limit';
import { ClockEstimates } from './clock-estimate.ts';
import { ContainerNode, type ContainerPlace, type ContainerSite } from './container-node.ts';
import { type Deployed, ERRAND_ENTRY, ID_LABELS, Label } from './conventions.ts';
import { docker, lastWords, requireEngine, rouse } from './docker-command.ts';
import { ensureImage } from './image.ts';
import { refuseExternals, serviceNames, slug } from './names.ts';
import { answers, watchNode } from './node-watch.ts';
import { poll } from './poll.ts';
import { removeLab } from './remove-lab.ts';
import { type Containers, loadContainers } from './start-container.ts';

const START_TIMEOUT_MS = 60_000;

/** A container for each node, on a network of the lab's own. */
export class DockerRuntime implements Runtime {
  readonly name = 'docker';
  readonly clock = new WallClock();
  private readonly site: ContainerSite;
  private readonly lab: Deployed;
  private readonly labels: Record<string, string>;
  private readonly services: Map<string, string>;
  /** The network's name, and the start of each container's. */
  private readonly stem: string;
  private readonly sweeper: ChildProcess;
  private readonly network: Promise<unknown>;
  private readonly nodes = new Map<string, ContainerNode>();
  private readonly launches: Promise<unknown>[] = [];
  private readonly inTurn = pLimit(2 * availableParallelism());
  private readonly closing = new AbortController();

  private constructor(
    { lab, replyTimeoutMs, labId: id = randomBytes(8).toString('hex') }: RuntimeOptions,
    private readonly containers: Containers,
    private readonly image: string,
  ) {
    this.site = { clock: this.clock, clocks: new ClockEstimates(clockId()), secret: newSecret(), replyTimeoutMs };
    this.lab = { deployment: 'docker', id, name: lab.name };
    this.labels = { [Label.lab]: lab.name, [ID_LABELS.docker]: id, [Label.owner]: `${process.pid}@${hostname()}` };
    this.services = serviceNames(lab);
    this.stem = `stplab-${slug(lab.name, 'lab')}-${id.slice(0, 6)}`;
    this.sweeper = spawn(process.execPath, [packageFile(`dist/${ERRAND_ENTRY}`), 'sweep', id, lab.name], {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    const labels = Object.entries(this.labels).map(([key, value]) => `--label=${key}=${value}`);
    this.network = docker(['network', 'create', ...labels, this.stem]);
    this.launches.push(this.network.catch(() => {}));
  }

  static async start(options: RuntimeOptions): Promise<DockerRuntime> {
    refuseExternals(options.lab);
    await requireEngine();
    const containers = await loadContainers();
    return new DockerRuntime(options, containers, await ensureImage());
  }

  launch(name: string, listener: NodeListener): Promise<NodeHandle> {
    const launch = this.inTurn(() => this.start(name, listener));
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
    try {
      await removeLab(this.lab);
    } finally {
      this.sweeper.kill('SIGKILL');
    }
  }

  private async start(name: string, listener: NodeListener): Promise<NodeHandle> {
    const { closing, site } = this;
    const container = `${this.stem}-${this.services.get(name)}`;
    const locate = (): Promise<ContainerPlace> => this.locate(container);
    await this.network;
    if (closing.signal.aborted) throw new EnvironmentError('was not started, as the lab is closing');
    const node = await this.boot(name, container, async () => ContainerNode.dial(site, await locate(), listener)).catch(
      async (error: unknown) => {
        const log = await lastWords(container);
        throw new EnvironmentError(`could not be started in its container: ${messageOf(error)}\n${log}`.trim());
      },
    );
    this.nodes.set(name, node);
    const isCurrent = (): boolean => !closing.signal.aborted && this.nodes.get(name) === node;
    watchNode(node, { isCurrent, answers: () => answers(site, locate) }, listener);
    return node;
  }

  /** Makes the container, or starts it again. One that was just killed may seem to run for a moment yet. */
  private async boot(name: string, container: string, dial: () => Promise<ContainerNode>): Promise<ContainerNode> {
    const { containers, image, stem, site } = this;
    let isHopeless = false;
    let isStarted = false;
    const attempt = async (): Promise<ContainerNode> => {
      const found = await containers.inspect(container);
      if (found?.addresses) return dial();
      if (isStarted) {
        isHopeless = true;
        throw new EnvironmentError(`it exited with status ${found?.exitStatus}`);
      }
      const labels = { ...this.labels, [Label.node]: name };
      const order = { image, name: container, network: stem, labels, secret: site.secret };
      await (found ? rouse(container) : containers.start(order)).catch((error: unknown) => {
        isHopeless = true;
        throw error;
      });
      isStarted = true;
      return dial();
    };
    return poll(START_TIMEOUT_MS, attempt, () => isHopeless || this.closing.signal.aborted);
  }

  private async locate(container: string): Promise<ContainerPlace> {
    const addresses = (await this.containers.inspect(container))?.addresses;
    if (!addresses) throw new EnvironmentError('its container is not running');
    return {
      control: { host: '127.0.0.1', port: addresses.controlPort },
      host: addresses.host,
      kill: () => docker(['kill', container]),
      rouse: () => rouse(container),
    };
  }
}
