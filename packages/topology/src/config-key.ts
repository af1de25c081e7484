// Handles the `config:` key, which points a bridge at a real switch's configuration file. The file's commands are
// turned into bridge keys, which are the settings that a lab file could have given directly.
import { withoutUndefined } from '@stplab/bridge-keys';
import {
  type CableEnd,
  type Configuration,
  ConfigurationError,
  DIALECTS,
  readConfiguration,
  switchKeys,
} from '@stplab/switch-config';
import type { BridgeKeys } from './document.ts';
import { LabError, listed, printable, refuse } from './lab-error.ts';
import { namedVlans } from './resolve/bridge-config.ts';
import { effectivePortKeys, type LoadContext } from './resolve/layers.ts';
import { Names, splitEndpoint } from './resolve/names.ts';
import type { DeclaredBridge } from './schema/bridge.ts';
import type { DeclaredLab, DeclaredLink } from './schema/lab.ts';
import { readConfigFile } from './text/read-config-file.ts';

/** Reads the configuration that each bridge's `config:` names, and returns the resulting keys by bridge name. */
export function readConfigKeys(declared: DeclaredLab, context: LoadContext): Map<string, BridgeKeys> {
  const { defaults = {}, links = [] } = declared;
  const bridges = new Map(declared.bridges);
  const files = new Map<string, Configuration>();
  const switches = new Map<string, Configuration>();
  for (const [name, bridge] of bridges) {
    const file = bridge.config ?? defaults.config;
    if (file === undefined) continue;
    const configuration = files.get(file) ?? readFile(file, name, context);
    files.set(file, configuration);
    switches.set(name, configuration);
  }
  if (switches.size === 0) return new Map();

  const hosts = new Set((declared.hosts ?? []).map(([name]) => name));
  const names = new Names([...bridges.keys(), ...hosts].map((name) => [name, name]));
  // What a switch port negotiates, such as trunking or a port channel, depends on what is at the far end of its cable.
  const cableEnd = (text: string, { vlan, trunk, channel, speed }: DeclaredLink, index: number): CableEnd => {
    const { name, label } = splitEndpoint(text);
    const node = names.find(name, ['links', index]) ?? name;
    const own = bridges.get(node);
    if (!own) return { node, isHost: hosts.has(node) };
    if (label === undefined && switches.get(node)?.ports.size) {
      context.warn(`names no port of ${node}, so no interface of its configuration applies`, ['links', index]);
    }
    const keys = effectivePortKeys({ inherited: [], own }, label ?? '', withoutUndefined({ vlan, trunk, channel }));
    const inherited = switches.has(node) ? {} : effectivePortKeys({ inherited: [], own: defaults }, label ?? '');
    const trunkKey = keys.trunk ?? (keys.vlan === undefined ? inherited.trunk : false);
    return {
      node,
      label,
      isHost: false,
      trunk: trunkKey && true,
      channel: keys.channel ?? inherited.channel,
      linkSpeedBitsPerS: speed,
    };
  };

  const vlans = new Set(declared.vlans);
  for (const keys of [defaults, ...bridges.values()]) namedVlans(keys, vlans);
  for (const [, host] of declared.hosts ?? []) for (const vlan of host.vlans ?? []) vlans.add(vlan);
  for (const link of links) namedVlans({ ports: { link: { ...link, speed: undefined } } }, vlans);
  const network = switchKeys({
    switches,
    cables: links.map((link, index) => [
      cableEnd(link.endpoints[0], link, index),
      cableEnd(link.endpoints[1], link, index),
    ]),
    vlans,
    labKeys: (name) => ({ defaults: withoutConfig(defaults), own: withoutConfig(bridges.get(name) ?? {}) }),
  });
  for (const { findings } of files.values())
    for (const message of findings.messages()) context.warn(printable(message));
  return new Map([...network.bridges].map(([name, keys]) => [name, withAllVlansListed(keys, network.vlans)]));
}

function readFile(file: string, bridge: string, context: LoadContext): Configuration {
  try {
    const text = readConfigFile(file, context.folder, (warning) => context.warn(warning));
    const configuration = readConfiguration(text, file);
    const dialects = DIALECTS.map(({ title }) => title);
    if (!configuration.device)
      configuration.findings.add(0, `no line is a bridging command of ${listed(dialects, 'or', dialects.length)}`);
    return configuration;
  } catch (error) {
    if (error instanceof ConfigurationError || error instanceof LabError)
      refuse(['bridges', bridge, 'config'], error.message);
    throw error;
  }
}

function withoutConfig(bridge: DeclaredBridge): BridgeKeys {
  return withoutUndefined({ ...bridge, config: undefined });
}

/** Lists every VLAN in the keys of a bridge that has `trunk: true`, because a VLAN exists only if some key names it. */
function withAllVlansListed(keys: BridgeKeys, vlans: number[]): BridgeKeys {
  if (!Object.values(keys.ports ?? {}).some(({ trunk }) => trunk === true)) return keys;
  return { ...keys, vlans: Object.fromEntries(vlans.map((id) => [id, keys.vlans?.[id] ?? {}])) };
}
