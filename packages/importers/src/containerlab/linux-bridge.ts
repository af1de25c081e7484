// Works out the settings of the Linux or Open vSwitch bridge that a container's shell commands build. "Keys" are
// settings as a lab file writes them.

import { type BridgeKeys, listed, type PortKeys, textWithoutSecrets } from '@stplab/topology';
import type { Device, Draft } from '../draft.ts';

/** The kernel's port priority has 6 bits, and a lab's has 8. */
const PORT_PRIORITY_SCALE = 4;
const CENTISECONDS_PER_S = 100;

interface LinuxBridge {
  keys: BridgeKeys;
  ports: Map<string, PortKeys>;
  memberInterfaces: Set<string>;
  bridgeNames: Set<string>;
}

/**
 * A pattern for a shell command whose words are separated by single spaces, and a function that applies the pattern's
 * first two groups to the bridge.
 */
type CommandRule = [RegExp, (bridge: LinuxBridge, first: string, second: string) => unknown];

function portKeysOf({ ports }: LinuxBridge, name: string): PortKeys {
  const keys = ports.get(name) ?? {};
  ports.set(name, keys);
  return keys;
}

function numericSettingRule(
  pattern: RegExp,
  key: 'priority' | 'hello' | 'max-age' | 'forward-delay' | 'ageing',
  scale = 1,
): CommandRule {
  return [pattern, ({ keys }, value) => (keys[key] = Math.round(Number(value) * scale))];
}

function addVlan(bridge: LinuxBridge, options: string): void {
  const [name = '', vlan] = [/\bdev (\S+)/.exec(options)?.[1], Number(/\bvid (\d+)\b(?!-)/.exec(options)?.[1])];
  const keys = portKeysOf(bridge, name);
  if (!vlan) keys.trunk = true;
  else if (/\bpvid\b/.test(options)) keys.vlan = vlan;
  else if (keys.trunk !== true) keys.trunk = [...(keys.trunk || []), vlan];
}

const COMMAND_RULES: CommandRule[] = [
  [/^ip l\w* add (?:name |dev )?(\S+) .*\btype bridge\b/, ({ bridgeNames }, name) => bridgeNames.add(name)],
  [/^(?:brctl addbr|ovs-vsctl .*add-br) (\S+)/, ({ bridgeNames }, name) => bridgeNames.add(name)],
  [/^ip l\w* set (?:dev )?(\S+) .*\bmaster\b/, ({ memberInterfaces }, name) => memberInterfaces.add(name)],
  [
    /^brctl addif \S+ (.*)/,
    ({ memberInterfaces }, list) => list.split(' ').forEach((name) => memberInterfaces.add(name)),
  ],
  [/^ovs-vsctl .*add-port \S+ (\S+)/, ({ memberInterfaces }, name) => memberInterfaces.add(name)],
  [/\bstp_state [12]\b|^brctl stp \S+ (?:on|yes|1)|\bstp_enable=true/, ({ keys }) => (keys.protocol ??= 'stp')],
  [/\brstp_enable=true|^mstpctl addbridge/, ({ keys }) => (keys.protocol = 'rstp')],
  [/^mstpctl setforcevers \S+ (\S+)/, ({ keys }, version) => (keys.protocol = version === 'stp' ? 'stp' : 'rstp')],
  numericSettingRule(
    /(?:\btype bridge .*\bpriority |^brctl setbridgeprio \S+ |stp-priority=)(0x[\da-f]+|\d+)/i,
    'priority',
  ),
  numericSettingRule(/^mstpctl settreeprio \S+ 0 (\d+)/, 'priority', 4096),
  numericSettingRule(/\bhello_time (\d+)/, 'hello', 1 / CENTISECONDS_PER_S),
  numericSettingRule(/\bmax_age (\d+)/, 'max-age', 1 / CENTISECONDS_PER_S),
  numericSettingRule(/\bforward_delay (\d+)/, 'forward-delay', 1 / CENTISECONDS_PER_S),
  numericSettingRule(/\bageing_time (\d+)/, 'ageing', 1 / CENTISECONDS_PER_S),
  numericSettingRule(/(?:^(?:brctl|mstpctl) sethello \S+ |stp-hello-time=)(\d+)/, 'hello'),
  numericSettingRule(/(?:^(?:brctl|mstpctl) setmaxage \S+ |stp-max-age=)(\d+)/, 'max-age'),
  numericSettingRule(/(?:^(?:brctl|mstpctl) setfd(?:elay)? \S+ |stp-forward-delay=)(\d+)/, 'forward-delay'),
  [
    /^ip l\w* (?:set|add) (?:name |dev )?(\S+) .*\baddress ([\da-f:]{17})/i,
    ({ keys, bridgeNames }, name, mac) => (keys.mac = bridgeNames.has(name) ? mac : keys.mac),
  ],
  [
    /^(?:(?:bridge|ip) l\w* set (?:dev )?|(?:brctl setpathcost|mstpctl setportpathcost) \S+ |ovs-vsctl .*set port )(\S+) (?:.*\bcost[ =])?(\d+)/i,
    (bridge, name, cost) => (portKeysOf(bridge, name).cost = Number(cost)),
  ],
  [
    /^(?:bridge l\w* set (?:dev )?|ip l\w* set (?:dev )?(?=.*bridge_slave)|brctl setportprio \S+ )(\S+) (?:.*\bpriority )?(\d+)/,
    (bridge, name, priority) => (portKeysOf(bridge, name).priority = Number(priority) * PORT_PRIORITY_SCALE),
  ],
  [/^bridge vlan add (.*)/, addVlan],
  [
    /^ip l\w* set (?:dev )?(\S+) (?:.* )?(up|down)$/,
    (bridge, name, state) => (portKeysOf(bridge, name).shutdown = state === 'down' || undefined),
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
  const bridge: LinuxBridge = { keys: {}, ports: new Map(), memberInterfaces: new Set(), bridgeNames: new Set() };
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
    const matchedRules = rules.filter(([pattern, effect]) => {
      const match = pattern.exec(command);
      if (match) effect(bridge, match[1] ?? '', match[2] ?? '');
      return match;
    });
    if (labels.length > 1 && RUNS_SCRIPT.test(command)) {
      draft.leftOut.add(`a script that ${name} runs, and any bridge that the script builds`);
    }
    if (!AFFECTS_BRIDGING.test(command)) continue;
    const description = `a command of ${name} that begins with "${command.split(' ', 2).map(textWithoutSecrets).join(' ')}"`;
    if (matchedRules.length === 0) draft.leftOut.add(description);
    else if (command.includes('$')) draft.leftOut.add(`the value of a variable in ${description}`);
  }
  if (bridge.bridgeNames.size === 0) return null;
  if (bridge.bridgeNames.size > 1)
    draft.assumed.add(`the ${bridge.bridgeNames.size} bridges of ${name} are treated as one`);

  const uncabledMembers = [...bridge.memberInterfaces].filter(
    (member) => /^eth\d+$/.test(member) && !labels.includes(member),
  );
  if (uncabledMembers.length > 0)
    draft.leftOut.add(`${listed(uncabledMembers, 'and')} in the bridge of ${name}, which no link uses`);
  const hasKnownMembers = labels.some((label) => bridge.memberInterfaces.has(label));
  if (!hasKnownMembers) draft.assumed.add(`every interface of ${name} is in its bridge`);
  const ports = labels.map((label): [string, PortKeys] => {
    if (hasKnownMembers && !bridge.memberInterfaces.has(label)) {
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
