import { dirname, parse, resolve } from 'node:path';
import { type DialectName, readConfiguration } from '@stplab/switch-config';
import { LabError, readLog } from '@stplab/topology';
import { type Data, firstOf } from './data.ts';
import { type Device, Draft, type End, type Importer } from './draft.ts';
import { NO_CONFIGURATION, TAKEN_FOR_HUB } from './guesses.ts';
import { linuxBridge } from './linux-bridge.ts';

interface NodeKind {
  kind: RegExp;
  /** For a kind that is a router unless its `type` says otherwise. */
  type?: RegExp;
  platform: DialectName;
  /** The name in the configuration of the container's `ethN`. */
  port(index: number): string;
}

const inFours = (index: number): string => `${Math.floor(index / 4)}/${index % 4}`;

const SWITCH_KINDS: NodeKind[] = [
  { kind: /eos$/, platform: 'eos', port: (index) => `Ethernet${index}` },
  { kind: /iol$/, type: /^l2$/, platform: 'ios', port: (index) => `Ethernet${inFours(index)}` },
  { kind: /vios$/, type: /^(l2|switch)$/, platform: 'ios', port: (index) => `GigabitEthernet${inFours(index)}` },
  { kind: /viosl2$/, platform: 'ios', port: (index) => `GigabitEthernet${inFours(index)}` },
  { kind: /cat9kv$/, platform: 'ios', port: (index) => `GigabitEthernet1/0/${index}` },
  { kind: /(n9kv|nxos)$/, platform: 'nx-os', port: (index) => `Ethernet1/${index}` },
];

/** These are tried after the switches. The first port of most is for management, and has no link. */
const ROUTER_KINDS: NodeKind[] = [
  { kind: /iol$/, platform: 'ios', port: (index) => `Ethernet${inFours(index)}` },
  { kind: /vios$/, platform: 'ios', port: (index) => `GigabitEthernet0/${index}` },
  { kind: /(csr|csr1000v|c8000v)$/, platform: 'ios', port: (index) => `GigabitEthernet${index + 1}` },
  { kind: /(xrd|xrv|xrv9k)$/, platform: 'ios', port: (index) => `GigabitEthernet0/0/0/${index - 1}` },
];

/** Names that stand for the machine that runs the lab. */
const OUTSIDE = ['host', 'mgmt-net', 'macvlan'];

export const containerlab: Importer<Data> = {
  tool: 'containerlab',
  recognises: (file) => file.get('topology', 'nodes').present,
  read(file) {
    const draft = new Draft(file.get('name').text || parse(file.file).name);
    const topology = file.get('topology');
    const nodes = new Map(
      topology
        .get('nodes')
        .entries()
        .map(([name, node]) => [name, layersOf(node, topology)]),
    );

    const end = (endpoint: Data): End | null => {
      const [name = '', port] = endpoint.text?.split(':') ?? [
        endpoint.get('node').required(),
        endpoint.get('interface').text,
      ];
      const layers = nodes.get(name);
      if (!layers) return OUTSIDE.includes(name) ? null : endpoint.refuse('names no node of the topology');
      if (!port) return endpoint.refuse('names no interface');
      const [, index, subport] = /^eth(\d{1,4})(?:_(\d{1,4}))?$/.exec(port) ?? [];
      const routerKind = kindAmong(ROUTER_KINDS, layers);
      const kind = kindAmong(SWITCH_KINDS, layers) ?? routerKind;
      const renamed = index === undefined ? undefined : kind?.port(Number(index));
      // A link may write IOS XR's `Gi0/0/0/1` as `Gi0-0-0-1`.
      const written = kind && kind === routerKind ? port.replace(/(?<=\d)-/g, '/') : port;
      return { node: name, label: renamed === undefined ? written : renamed + (subport ? `/${subport}` : '') };
    };
    for (const [index, link] of topology.get('links').items().entries()) {
      const [a, b] = link.get('endpoints').items().map(end);
      if (a && b) draft.cables.push({ ends: [a, b] });
      else draft.leftOut.add(`link ${index + 1}, which leads out of the lab`);
    }
    const labels = new Map([...nodes.keys()].map((name): [string, string[]] => [name, []]));
    for (const { node, label = '' } of draft.cables.flatMap(({ ends }) => ends)) labels.get(node)?.push(label);
    for (const [name, layers] of nodes) draft.devices.set(name, deviceOf(name, layers, labels.get(name) ?? [], draft));
    return draft;
  },
};

/** Where a node's settings come from, strongest first. */
function layersOf(node: Data, topology: Data): Data[] {
  const group = topology.get('groups', node.get('group').text ?? '');
  const defaults = topology.get('defaults');
  return [node, group, topology.get('kinds', firstOf([node, group, defaults], 'kind').text ?? ''), defaults];
}

function kindAmong(kinds: NodeKind[], layers: Data[]): NodeKind | undefined {
  const [kind = '', type = ''] = [firstOf(layers, 'kind').word, firstOf(layers, 'type').word];
  return kinds.find((known) => known.kind.test(kind) && (known.type?.test(type) ?? true));
}

function deviceOf(name: string, layers: Data[], labels: string[], draft: Draft): Device {
  const platform = kindAmong(SWITCH_KINDS, layers)?.platform;
  if (platform) {
    const { text, file } = startupConfiguration(name, firstOf(layers, 'startup-config'), draft);
    if (text === '') draft.guesses.add(name, NO_CONFIGURATION);
    return { kind: 'switch', configuration: readConfiguration(text, file, platform) };
  }
  if (kindAmong(ROUTER_KINDS, layers)) return routerOf(name, firstOf(layers, 'startup-config'), draft);
  const kind = firstOf(layers, 'kind');
  if (kind.word === 'bridge' || kind.word === 'ovsbridge') {
    draft.assumed.add(`${name}, a bridge of the machine that runs the lab, is a hub: it passes BPDUs and every VLAN`);
    draft.guesses.add(name, TAKEN_FOR_HUB);
    return { kind: 'hub' };
  }
  if (kind.word !== 'linux') {
    draft.leftOut.add(`the configuration of ${name}, whose kind is no switch that can be read`);
    return { kind: 'host' };
  }
  const commands = layers.toReversed().flatMap((layer) => [...layer.get('cmd').texts(), ...layer.get('exec').texts()]);
  return linuxBridge(name, commands, labels, draft) ?? { kind: 'host' };
}

/** A router's configuration only tells whether it is a gateway, so the lab can do without one that cannot be read. */
function routerOf(name: string, setting: Data, draft: Draft): Device {
  try {
    const { text, file } = startupConfiguration(name, setting, draft);
    return { kind: 'host', router: readConfiguration(text, file, 'ios') };
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    draft.leftOut.add(`the startup-config of the router ${name}: ${error.reason}`);
    return { kind: 'host', router: readConfiguration('', name) };
  }
}

function startupConfiguration(name: string, setting: Data, draft: Draft): { text: string; file: string } {
  const { value } = setting;
  const inline = { text: '', file: `${name}'s startup-config` };
  if (typeof value !== 'string') {
    draft.assumed.add(`${name} has no startup-config, so it has its platform's defaults`);
    return inline;
  }
  if (value.includes('\n')) return { ...inline, text: value };
  if (/^[a-z\d]+:\/\//i.test(value)) return setting.refuse('is a URL; save the file, and give its path');
  const file = value.trim().replaceAll('__clabNodeName__', () => name);
  return { text: readLog(resolve(dirname(setting.file), file), (doubt) => draft.assumed.add(doubt)), file };
}
