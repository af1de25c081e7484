import { type ChildProcessWithoutNullStreams, execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';

const execute = promisify(execFile);
const UNSHARE_OPTIONS = ['--net', '--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];
/**
 * This script keeps the namespace alive: `cat` runs until its input is closed. It mounts sysfs again, because a sysfs
 * shows the devices of the namespace that mounted it.
 */
const KEEP_ALIVE_SCRIPT = 'mount -t sysfs sysfs /sys && ip link set lo up && echo ready && exec cat';

/** Whether this process can make namespaces, which needs Linux, root and iproute2. */
export function canMakeNamespaces(): boolean {
  return spawnSync('unshare', [...UNSHARE_OPTIONS, 'sh', '-c', KEEP_ALIVE_SCRIPT], { input: '' }).status === 0;
}

/**
 * A set of Linux namespaces that acts as a separate machine. It shares our files, but has no route out. Its devices and
 * processes are removed when it is closed, or when this process ends for any reason.
 */
export class Namespace {
  private readonly ended: Promise<unknown>;

  private constructor(private readonly holder: ChildProcessWithoutNullStreams) {
    this.ended = once(holder, 'exit');
  }

  static async create(): Promise<Namespace> {
    const holder = spawn('unshare', [...UNSHARE_OPTIONS, 'sh', '-c', KEEP_ALIVE_SCRIPT]);
    const namespace = new Namespace(holder);
    const failed = namespace.ended.then(() => Promise.reject(new Error('no network namespace could be made')));
    await Promise.race([once(holder.stdout, 'data'), failed]);
    return namespace;
  }

  /** The path of its network namespace, in the form that `ip … netns` and `nsenter --net` take. */
  get network(): string {
    return `/proc/${this.holder.pid}/ns/net`;
  }

  /** Returns the path by which this process can read a file inside the namespace, such as one under /sys or /proc. */
  path(inside: string): string {
    return `/proc/${this.holder.pid}/root${inside}`;
  }

  /** Returns the program and arguments that run a command inside. Signals to that program do not reach the command. */
  enter(...command: string[]): [string, string[]] {
    const spaces = `/proc/${this.holder.pid}/ns`;
    const options = [`--net=${this.network}`, `--mount=${spaces}/mnt`, `--pid=${spaces}/pid_for_children`];
    return ['nsenter', [...options, ...command]];
  }

  /** Returns the command's output, and rejects if it fails. */
  async run(...command: string[]): Promise<string> {
    return (await execute(...this.enter(...command))).stdout;
  }

  /** Runs `ip` commands inside. Each line is one command, without the word `ip`. */
  async ip(...lines: string[]): Promise<void> {
    const running = execute('nsenter', [`--net=${this.network}`, 'ip', '-batch', '-']);
    running.child.stdin?.end(`${lines.join('\n')}\n`);
    await running;
  }

  async close(): Promise<void> {
    this.holder.stdin.end();
    await this.ended;
  }
}
