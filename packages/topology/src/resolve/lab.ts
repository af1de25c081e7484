// Turns a parsed lab file (`DeclaredLab`) into a `Lab`: it looks up names, fills in defaults and checks the whole. A
// bridge's keys are its settings. They come in layers: the lab's defaults, the bridge's `config:` file, its links and
// its own entry.
import { ascending, mergeKeys, portKey, withoutUndefined } from '@stplab/bridge-keys';
import { isClassic } from '@stplab/node/model';
import { formatMac } from '@stplab/wire';
import { FIRST_BRIDGE_MAC } from '../addresses.ts';
import { readConfigKeys } from '../config-key.ts';
import type { BridgeKeys } from '../document.ts';
import type { BridgeNode, Lab, LabNode } from '../lab.ts';
import { listed, quote, refuse, suggestion } from '../lab-error.ts';
import { formatCount, LIMITS } from '../limits.ts';
import { attachmentsByNode, farEnd } from '../lookup.ts';
import { textWithoutSecrets } from '../safe-text.ts';
import type { DeclaredLab } from '../schema/lab.ts';
import { namedVlans, resolveBridge } from './bridge-config.ts';
import { checkHosts, claimMacs, resolveExternals, resolveHosts } from './hosts-and-externals.ts';
import type { KeyLayers, LoadContext } from './layers.ts';
import { type DeclaredNode, resolveLinks } from './links.ts';
import { Names } from './names.ts';
import { resolveProbes } from './probes.ts';
import { resolveExpectations, resolveScenario } from './scenario.ts';

const NO_LAYERS: KeyLayers = { inherited: [], own: {} };

export function resolveLab(declared: DeclaredLab, context: LoadContext): Omit<Lab, 'warnings'> {
  const declaredNodes = declareNodes(declared, context);
  const nodes = new Names(declaredNodes.map((node) => [node.name, node]));
  const links = resolveLinks(declared.links ?? [], nodes);
  const attachments = attachmentsByNode(links);
  for (const { name, kind } of declaredNodes) {
    if ((kind === 'host' || kind === 'external') && !attachments.has(name)) refuse([`${kind}s`, name], 'has no link');
  }

  const bridgeNodes = declaredNodes.filter(({ kind }) => kind === 'bridge');
  const labVlans = allNamedVlans(bridgeNodes, declared);
  checkVlanLimits(labVlans.size, bridgeNodes);
  const vlans = ascending(declared.vlans ? [1, ...declared.vlans] : labVlans);
  const keysByBridge = bridgeNodes.map((node): [string, BridgeKeys] => [node.name, mergedKeys(node, context)]);
  const macs = claimMacs(keysByBridge, declared.hosts ?? []);
  const bridges = keysByBridge.map(([name, keys], index): BridgeNode => {
    const mac = keys.mac === undefined ? macs.generate(FIRST_BRIDGE_MAC, index) : undefined;
    if (mac !== undefined && mac !== FIRST_BRIDGE_MAC + index) keys.mac = formatMac(mac);
    const cables = (attachments.get(name) ?? []).map((attachment) => ({
      ...attachment.link.ends[attachment.side],
      speedBitsPerS: attachment.link.speedBitsPerS,
      faces: nodes.require(farEnd(attachment).node, 'node', []).kind,
    }));
    const config = resolveBridge(keys, { index, cables, labVlans: vlans, path: ['bridges', name] });
    return { kind: 'bridge', name, keys, config };
  });
  warnOfUnusedFeatures(bridges, context);

  const network: Lab = {
    name: declared.name ?? context.defaultName,
    description: declared.description ?? '',
    bridges,
    hosts: resolveHosts(declared.hosts, macs),
    hubs: (declared.hubs ?? []).map(([name]) => ({ kind: 'hub', name })),
    externals: resolveExternals(declared.externals),
    links,
    vlans,
    probes: [],
    expect: [],
    scenario: [],
    warnings: [],
  };
  checkHosts(network);
  const lab = { ...network, probes: resolveProbes(network, declared.probes) };
  const expect = resolveExpectations(lab, declared.expect, ['expect']);
  return { ...lab, expect, scenario: resolveScenario(lab, declared.scenario ?? []) };
}

function declareNodes(declared: DeclaredLab, context: LoadContext): DeclaredNode[] {
  const { bridges, hosts = [], hubs = [], externals = new Map<string, unknown>() } = declared;
  if (bridges.length === 0) refuse(['bridges'], 'a lab needs at least one bridge');
  if (bridges.length + hubs.length + externals.size > LIMITS.nodes) {
    refuse(['bridges'], `the lab is over the limit of ${formatCount(LIMITS.nodes)} nodes that are not hosts`);
  }
  if (hosts.length > LIMITS.hosts) refuse(['hosts'], `the lab is over the limit of ${formatCount(LIMITS.hosts)} hosts`);
  const nodes = new Map<string, DeclaredNode>();
  const add = (kind: LabNode['kind'], name: string, layers: KeyLayers = NO_LAYERS): void => {
    const other = nodes.get(name);
    if (other) refuse([`${kind}s`, name], `${quote(name)} is already among the ${other.kind}s`);
    nodes.set(name, { name, kind, layers, ports: new Map() });
  };
  const keysFromConfigs = readConfigKeys(declared, context);
  const defaults = withoutUndefined({ ...declared.defaults, config: undefined });
  for (const [name, bridge] of bridges) {
    const own = { ...bridge };
    delete own.config;
    add('bridge', name, { inherited: [defaults, keysFromConfigs.get(name) ?? {}], own });
  }
  for (const [name] of hosts) add('host', name);
  for (const [name] of hubs) add('hub', name);
  for (const [name] of externals) add('external', name);
  return [...nodes.values()];
}

function checkVlanLimits(vlans: number, bridges: DeclaredNode[]): void {
  const trunks = bridges.flatMap(({ ports }) => [...ports.values()].filter(({ trunk }) => trunk));
  const check = (count: number, what: string, limit: number): void => {
    if (vlans * count <= limit) return;
    refuse(
      ['bridges'],
      `${formatCount(vlans)} VLANs times ${formatCount(count)} ${what} is over the limit of ${formatCount(limit)}`,
    );
  };
  check(bridges.length, 'bridges', LIMITS.vlansOnBridges);
  check(trunks.length, 'trunk ports', LIMITS.vlansOnTrunks);
}

/**
 * Collects every VLAN that the lab names. The scenario counts too, so that trunks already carry a VLAN that a later
 * step moves a port into.
 */
function allNamedVlans(bridges: DeclaredNode[], { vlans = [], hosts = [], scenario = [] }: DeclaredLab): Set<number> {
  const labVlans = new Set([1, ...vlans, ...hosts.flatMap(([, host]) => host.vlans ?? [])]);
  for (const keys of new Set(bridges.flatMap(({ layers }) => [...layers.inherited, layers.own]))) {
    namedVlans({ vlans: keys.vlans }, labVlans);
  }
  for (const { ports } of bridges) namedVlans({ ports: Object.fromEntries(ports) }, labVlans);
  for (const { to } of scenario.flatMap((step) => step.together ?? [step])) if (to) namedVlans(to, labVlans);
  return labVlans;
}

/** Merges a bridge's defaults, configuration and own keys into one set of keys, with only the ports that links use. */
function mergedKeys({ name, layers, ports }: DeclaredNode, context: LoadContext): BridgeKeys {
  const used = new Set([...ports.keys()].map(portKey));
  const unused = Object.keys(layers.own.ports ?? {}).filter((label) => !used.has(portKey(label)));
  const [first] = unused;
  if (first !== undefined) {
    const hint = unused.length > 1 || /^\d+$/.test(first) ? '' : suggestion(first, ports.keys());
    context.warn(
      `no link uses ${listed(unused.map(textWithoutSecrets), 'or')}, so the keys there have no effect${hint}`,
      ['bridges', name, 'ports', first],
    );
  }
  const layersWithoutPorts = [...layers.inherited, layers.own].map((keys) => ({ ...keys, ports: undefined }));
  return [...layersWithoutPorts, { ports: Object.fromEntries(ports) }].reduce<BridgeKeys>(mergeKeys, {});
}

/**
 * Warns of UplinkFast and BackboneFast under a protocol that does not use them. A real switch accepts such settings
 * too, so they are not an error.
 */
function warnOfUnusedFeatures(bridges: BridgeNode[], context: LoadContext): void {
  for (const feature of ['uplinkfast', 'backbonefast'] as const) {
    const unused = bridges
      .filter(({ keys, config }) => keys[feature] && !isClassic(config.protocol))
      .map(({ name }) => name);
    const [first] = unused;
    if (first === undefined) continue;
    context.warn(`works only under stp and pvst, so it has no effect on ${listed(unused, 'and')}`, [
      'bridges',
      first,
      feature,
    ]);
  }
}
