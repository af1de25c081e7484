import { readFileSync } from 'node:fs';
import type { Namespace } from './namespace.ts';
import { type PeerBridge, type PeerBridgeOptions, type PeerStatus, PORT_COST } from './peer-bridge.ts';

/** The folder for Open vSwitch's files. It is a tmpfs inside the namespace, so nothing is left behind. */
const HOME = '/mnt';
const ENVIRONMENT = ['OVS_RUNDIR', 'OVS_DBDIR', 'OVS_LOGDIR'].map((name) => `${name}=${HOME}`);
const DAEMON = ['--pidfile', '--detach', '--log-file', '-vconsole:off', '-vsyslog:off'];

/** An instance of Open vSwitch with its datapath in user space. It stops when its namespace is closed. */
export class OpenVswitch {
  private constructor(private readonly namespace: Namespace) {}

  static async start(namespace: Namespace): Promise<OpenVswitch> {
    const ovs = new OpenVswitch(namespace);
    await namespace.run('mount', '-t', 'tmpfs', 'tmpfs', HOME);
    await ovs.run('ovsdb-tool', 'create');
    await ovs.run('ovsdb-server', `--remote=punix:${HOME}/db.sock`, ...DAEMON);
    await ovs.run('ovs-vsctl', '--no-wait', 'init');
    await ovs.run('ovs-vswitchd', '--disable-system', ...DAEMON);
    return ovs;
  }

  /** The /proc folder of `ovs-vswitchd`, the process that runs all the bridges. */
  get processPath(): string {
    const pid = readFileSync(this.namespace.path(`${HOME}/ovs-vswitchd.pid`), 'utf8').trim();
    return this.namespace.path(`/proc/${pid}`);
  }

  /** Runs an Open vSwitch tool against this instance. */
  run(...command: string[]): Promise<string> {
    return this.namespace.run('env', ...ENVIRONMENT, ...command);
  }

  /** Adds a bridge that runs RSTP, with every port point-to-point. */
  async addBridge({ name, priority, ports, edgePorts = [], timers }: PeerBridgeOptions): Promise<PeerBridge> {
    const times = timers ? { 'max-age': timers.maxAgeS, 'forward-delay': timers.forwardDelayS } : {};
    const bridge = `datapath_type=netdev rstp_enable=true ${rstpSettings({ priority, ...times })}`;
    const addPort = (port: string, settings: object): string =>
      `add-port ${name} ${port} ${rstpSettings({ 'admin-p2p-mac': 1, 'path-cost': PORT_COST, ...settings })}`;
    const commands = [
      `add-br ${name}`,
      `set bridge ${name} ${bridge}`,
      ...ports.map((port) => addPort(port, { 'port-auto-edge': false })),
      ...edgePorts.map((port) => addPort(port, { 'port-admin-edge': true })),
    ];
    await this.run('ovs-vsctl', ...commands.join(' -- ').split(' '));
    return { status: () => this.status(name, [...ports, ...edgePorts]) };
  }

  private async status(bridge: string, ports: string[]): Promise<PeerStatus> {
    const records = [`Bridge ${bridge}`, ...ports.map((port) => `Port ${port}`)];
    const commands = records.map((record) => `get ${record} rstp_status`);
    const lines = (await this.run('ovs-vsctl', ...commands.join(' -- ').split(' '))).split('\n');
    const value = (line: number, key: string): string =>
      new RegExp(`\\brstp_${key}="?([^",}]*)`).exec(lines[line] ?? '')?.[1] ?? '';
    // Open vSwitch puts a dot between the priority and the system ID, as in 8.000.020000000001.
    const id = (key: string): string => value(0, key).replace('.', '');
    return {
      bridgeId: id('bridge_id'),
      rootId: id('root_id'),
      rootPathCost: Number(value(0, 'root_path_cost')),
      rootPort: ports.find((_port, index) => value(index + 1, 'port_role') === 'Root') ?? null,
      states: Object.fromEntries(ports.map((port, index) => [port, value(index + 1, 'port_state').toLowerCase()])),
    };
  }
}

function rstpSettings(settings: object): string {
  return Object.entries(settings)
    .map(([key, value]) => `other_config:rstp-${key}=${value}`)
    .join(' ');
}
