import { type BridgeKeys, listed, type PortKeys, safeText } from '@stplab/topology';
import type { Device, Draft } from '../draft.ts';

/** The kernel's port priority has 6 bits, and a lab's has 8. */
const PORT_PRIORITY_SCALE = 4;
const CENTISECONDS_PER_S = 100;

interface LinuxBridge {
  keys: BridgeKeys;
  ports: Map<string, PortKeys>;
  members: Set<string>;
  names: Set<string>;
}

/**
 * A pattern for a shell command whose words are separated by single spaces, and a function that applies the pattern's
 * first two groups to the bridge.
 */
type CommandRule = [RegExp, (bridge: LinuxBridge, first: string, second: string) => unknown];

function port({ ports }: LinuxBridge, name: string): PortKeys {
  const keys = ports.get(name) ?? {};
  ports.set(name, keys);
  return keys;
}

function setting(
  pattern: RegExp,
  key: 'priority' | 'hello' | 'max-age' | 'forward-delay' | 'ageing',
  scale = 1,
): CommandRule {
  return [pattern, ({ keys }, value) => (keys[key] = Math.round(Number(value) * scale))];
}

function addVlan(bridge: LinuxBridge, options: string): void {
  const [name = '', vlan] = [/\bdev (\S+)/.exec(options)?.[1], Number(/\bvid (\d+)\b(?!-)/.exec(options)?.[1])];
  const keys = port(bridge, name);
  if (!vlan) keys.trunk = true;
  else if (/\bpvid\b/.test(options)) keys.vlan = vlan;
  else if (keys.trunk !== true) keys.trunk = [...(keys.trunk || []), vlan];
}

const COMMAND_RULES: CommandRule[] = [
  [/^ip l\w* add (?:name |dev )?(\S+) .*\btype bridge\b/, ({ names }, name) => names.add(name)],
  [/^(?:brctl addbr|ovs-vsctl .*add-br) (\S+)/, ({ names }, name) => names.add(name)],
  [/^ip l\w* set (?:dev )?(\S+) .*\bmaster\b/, ({ members }, name) => members.add(name)],
  [/^brctl addif \S+ (.*)/, ({ members }, list) => list.split(' ').forEach((name) => members.add(name))],
  [/^ovs-vsctl .*add-port \S+ (\S+)/, ({ members }, name) => members.add(name)],
  [/\bstp_state [12]\b|^brctl stp \S+ (?:on|yes|1)|\bstp_enable=true/, ({ keys }) => (keys.protocol ??= 'stp')],
  [/\brstp_enable=true|^mstpctl addbridge/, ({ keys }) => (keys.protocol = 'rstp')],
  [/^mstpctl setforcevers \S+ (\S+)/, ({ keys }, version) => (keys.protocol = version === 'stp' ? 'stp' : 'rstp')],
  setting(/(?:\btype bridge .*\bpriority |^brctl setbridgeprio \S+ |stp-priority=)(0x[\da-f]+|\d+)/i, 'priority'),
  setting(/^mstpctl settreeprio \S+ 0 (\d+)/, 'priority', 4096),
  setting(/\bhello_time (\d+)/, 'hello', 1 / CENTISECONDS_PER_S),
  setting(/\bmax_age (\d+)/, 'max-age', 1 / CENTISECONDS_PER_S),
  setting(/\bforward_delay (\d+)/, 'forward-delay', 1 / CENTISECONDS_PER_S),
  setting(/\bageing_time (\d+)/, 'ageing', 1 / CENTISECONDS_PER_S),
  setting(/(?:^(?:brctl|mstpctl) sethello \S+ |stp-hello-time=)(\d+)/, 'hello'),
  setting(/(?:^(?:brctl|mstpctl) setmaxage \S+ |stp-max-age=)(\d+)/, 'max-age'),
  setting(/(?:^(?:brctl|mstpctl) setfd(?:elay)? \S+ |stp-forward-delay=)(\d+)/, 'forward-delay'),
  [
    /^ip l\w* (?:set|add) (?:name |dev )?(\S+) .*\baddress ([\da-f:]{17})/i,
    ({ keys, names }, name, mac) => (keys.mac = names.has(name) ? mac : keys.mac),
  ],
  [
    /^(?:(?:bridge|ip) l\w* set (?:dev )?|(?:brctl setpathcost|mstpctl setportpathcost) \S+ |ovs-vsctl .*set port )(\S+) (?:.*\bcost[ =])?(\d+)/i,
    (bridge, name, cost) => (port(bridge, name).cost = Number(cost)),
  ],
  [
    /^(?:bridge l\w* set (?:dev )?|ip l\w* set (?:dev )?(?=.*bridge_slave)|brctl setportprio \S+ )(\S+) (?:.*\bpriority )?(\d+)/,
    (bridge, name, priority) => (port(bridge, name).priority = Number(priority) * PORT_PRIORITY_SCALE),
  ],
  [/^bridge vlan add (.*)/, addVlan],
  [
    /^ip l\w* set (?:dev )?(\S+) (?:.* )?(up|down)$/,
    (bridge, name, state) => (port(bridge, name).shutdown = state === 'down' || undefined),
  ],
];

/** Matches the commands that could change the result, and so get a note if no rule applies to them. */
const AFFECTS_BRIDGING = /^(brctl|mstpctl|ovs-vsctl|ovs-ofctl|bridge|ebtables|tc) |^ip l.*\bbridge(_slave)?\b/;
const RUNS_SCRIPT = /^((ba|a)?sh |\. |source )?\S+\.sh\b/;
const MAX_COMMAND_LENGTH = 300;

/**
 * Returns the bridge that a Linux node's shell commands build, or null if they build none. `labels` names the node's
 * cabled interfaces.
 */
export function linuxBridge(name: string, script: string[], labels: string[], draft: Draft): Device | null {
  const bridge: LinuxBridge = { keys: {}, ports: new Map(), members: new Set(), names: new Set() };
  const commands = script
    .flatMap((line) => line.replace(/["']/g, ' ').split(/&&|\|\||[;\n]/))
    .map((command) =>
      command
        .trim()
        .split(/\s+/)
        .join(' ')
        .replace(/^((ba|a)?sh -c |sudo |do )+/, ''),
    );
  for (const command of commands) {
    const rules = command.length <= MAX_COMMAND_LENGTH ? COMMAND_RULES : [];
    const applied = rules.filter(([pattern, effect]) => {
      const match = pattern.exec(command);
      if (match) effect(bridge, match[1] ?? '', match[2] ?? '');
      return match;
    });
    if (labels.length > 1 && RUNS_SCRIPT.test(command)) {
      draft.leftOut.add(`a script that ${name} runs, and any bridge that the script builds`);
    }
    if (!AFFECTS_BRIDGING.test(command)) continue;
    const description = `a command of ${name} that begins with "${command.split(' ', 2).map(safeText).join(' ')}"`;
    if (applied.length === 0) draft.leftOut.add(description);
    else if (command.includes('$')) draft.leftOut.add(`the value of a variable in ${description}`);
  }
  if (bridge.names.size === 0) return null;
  if (bridge.names.size > 1) draft.assumed.add(`the ${bridge.names.size} bridges of ${name} are treated as one`);

  const uncabled = [...bridge.members].filter((member) => /^eth\d+$/.test(member) && !labels.includes(member));
  if (uncabled.length > 0) draft.leftOut.add(`${listed(uncabled, 'and')} in the bridge of ${name}, which no link uses`);
  const namesItsMembers = labels.some((label) => bridge.members.has(label));
  if (!namesItsMembers) draft.assumed.add(`every interface of ${name} is in its bridge`);
  const ports = labels.map((label): [string, PortKeys] => {
    if (namesItsMembers && !bridge.members.has(label)) {
      draft.assumed.add(`${name}:${label} is in no bridge, so it is shut down`);
      return [label, { shutdown: true }];
    }
    const { vlan, trunk, ...keys } = bridge.ports.get(label) ?? {};
    const vlans = trunk ? { trunk: trunk === true || [vlan ?? 1, ...trunk], 'native-vlan': vlan } : { vlan };
    // A veth reports 10 Gbit/s, which sets the default cost.
    return [label, { speed: '10G', ...keys, ...vlans }];
  });
  const { protocol = 'none', ...keys } = bridge.keys;
  draft.mayLoop ||= protocol === 'none';
  const transparent = !commands.some((command) => /\bvlan_filtering 1/.test(command));
  return {
    kind: 'bridge',
    transparent,
    keys: { protocol, ...keys, ...nearestValidTimers(keys, name, draft), ports: Object.fromEntries(ports) },
  };
}

/**
 * Returns the nearest timers that the standard allows. The kernel accepts a short forward delay together with the
 * default max age, but a lab does not.
 */
function nearestValidTimers(keys: BridgeKeys, name: string, draft: Draft): BridgeKeys {
  const delay = Math.max(4, keys['forward-delay'] ?? 15);
  const longestMaxAge = 2 * (delay - 1);
  if ((keys['max-age'] ?? 20) <= longestMaxAge && delay === (keys['forward-delay'] ?? delay)) return {};
  const maxAge = Math.min(keys['max-age'] ?? 20, longestMaxAge);
  draft.assumed.add(`${name} has max age ${maxAge} and forward delay ${delay}, the nearest that the standard allows`);
  return { 'max-age': maxAge, 'forward-delay': delay };
}
