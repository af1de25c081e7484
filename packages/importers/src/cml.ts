import { parse } from 'node:path';
import { type DialectName, keyOfPort, readConfiguration } from '@stplab/switch-config';
import { type Cable, type Device, Draft, type End } from './draft.ts';
import { NO_CONFIGURATION, TAKEN_FOR_HUB } from './guesses.ts';
import { impairmentKeys } from './impairments.ts';
import type { Importer } from './importer.ts';
import type { YamlField } from './yaml-field.ts';

const SWITCH_DEFINITIONS: [definition: RegExp, dialect: DialectName][] = [
  [/^(iosvl2|ioll2|cat9000v|cat9kv)/, 'ios'],
  [/^nxosv/, 'nx-os'],
  [/eos/, 'eos'],
];

const ROUTER_DEFINITIONS = /^(iosv$|iosxrv|iol(xe)?$|csr1000v|cat8000v|asav|ftdv|catsdwan)/;

const MANAGEMENT_PORT = /^(mgmt|management)/i;

const BUILDS_LINUX_BRIDGE = /\bbrctl addbr\b|\btype bridge\b|\badd-br\b|^ *bridges:/m;

/** These are CML's names for the link conditioning that a lab models, where they differ from the lab's. */
const CONDITIONING_NAMES = { delay: 'latency', rate: 'bandwidth', reorder: 'reorder_prob', corrupt: 'corrupt_prob' };
/** These are the keys of CML's `LinkCondition` schema that a lab does not model. The value 0 turns each one off. */
const UNMODELLED_CONDITIONING = [
  'delay_corr',
  'loss_corr',
  'duplicate_corr',
  'reorder_corr',
  'corrupt_corr',
  'limit',
  'gap',
];

// A harmless key is one that cannot change the imported lab, so the user gets no note that it was not read.
const HARMLESS_TOP_KEYS = ['annotations', 'smart_annotations'];
const HARMLESS_LAB_KEYS = ['description', 'notes', 'timestamp', 'version'];
const HARMLESS_NODE_KEYS =
  'boot_disk_size cpu_limit cpus data_volume hide_links id image_definition pyats ram tags x y'.split(' ');
/** The key `mac_address` needs no note, since every import has a note that the lab chooses its own MAC addresses. */
const HARMLESS_INTERFACE_KEYS = ['mac_address', 'slot', 'type'];

/** Reads a lab that Cisco Modeling Labs (CML) has exported. */
export const cml: Importer = {
  tool: 'Cisco Modeling Labs',
  recognises: (file) =>
    file
      .get('nodes')
      .items()
      .some((node) => node.get('node_definition').present),
  read({ text, parseText }) {
    const file = parseText(text);
    return { draft: draftOf(file), file };
  },
};

function draftOf(file: YamlField): Draft {
  const draft = new Draft(file.get('lab', 'title').text || parse(file.file).name);
  file.ignoreKeys(HARMLESS_TOP_KEYS);
  file.get('lab').ignoreKeys(HARMLESS_LAB_KEYS);
  const staging = file.get('lab', 'node_staging');
  staging.ignore();
  if (staging.get('enabled').flag) draft.leftOut.add('node staging: all nodes of the lab start together');

  const nodesById = new Map<string, { name: string; labelsById: Map<string, string | undefined> }>();
  for (const node of file.get('nodes').items()) {
    const name = node.get('label').text || node.get('id').required();
    if (draft.devices.has(name)) node.get('label').refuse('is the label of another node too');
    const interfaces = node.get('interfaces').items();
    const labelsById = new Map(
      interfaces.map((port) => [port.get('id').required().toLowerCase(), port.get('label').text]),
    );
    nodesById.set(node.get('id').required().toLowerCase(), { name, labelsById });
    const device = deviceOf(node, name, draft);
    if (device) draft.devices.set(name, device);
    // `priority` only sets the order in which CML starts nodes. A device that is not a switch gets a note of its own,
    // so its configuration needs none.
    node.ignoreKeys([
      ...HARMLESS_NODE_KEYS,
      'priority',
      ...(device?.kind === 'switch' ? [] : ['configuration', 'parameters']),
    ]);
    for (const port of interfaces) port.ignoreKeys(HARMLESS_INTERFACE_KEYS);
  }

  const endOf = (nodeId: YamlField, portId: YamlField): End => {
    const { name, labelsById } =
      nodesById.get(nodeId.required().toLowerCase()) ?? nodeId.refuse('is the id of no node');
    return {
      node: name,
      label: labelsById.get(portId.required().toLowerCase()) ?? portId.refuse(`is the id of no interface of ${name}`),
    };
  };
  for (const link of file.get('links').items()) {
    const [a, b] = [endOf(link.get('n1'), link.get('i1')), endOf(link.get('n2'), link.get('i2'))];
    link.ignoreKeys(['id', 'label']);
    const linkName = `the link between ${a.node} and ${b.node}`;
    const keys = conditioningKeys(link.get('conditioning'), linkName, draft);
    const managementEnd = [a, b].find(
      ({ node, label = '' }) => draft.devices.get(node)?.kind === 'switch' && MANAGEMENT_PORT.test(label),
    );
    if (managementEnd) draft.leftOut.add(`${linkName}, which is on the management interface of ${managementEnd.node}`);
    else draft.cables.push({ ends: [a, b], keys });
  }
  return draft;
}

function conditioningKeys(conditioning: YamlField, linkName: string, draft: Draft): Cable['keys'] {
  const enabled = conditioning.get('enabled').flag;
  if (enabled === false) {
    conditioning.ignore();
    return {};
  }
  const keys = impairmentKeys(conditioning, CONDITIONING_NAMES) ?? {};
  if (enabled === undefined && Object.keys(keys).length > 0) {
    draft.assumed.add(`the conditioning of ${linkName} applies, though it does not say "enabled: true"`);
  }
  for (const key of UNMODELLED_CONDITIONING) {
    if (Number(conditioning.get(key).text ?? 0) !== 0)
      draft.leftOut.add(`"${key}" of ${linkName}, which is not modelled`);
  }
  return keys;
}

/** Returns null for a node that is left out. */
function deviceOf(node: YamlField, name: string, draft: Draft): Device | null {
  const definition = node.get('node_definition').keyword ?? '';
  if (definition === 'externalconnector') {
    draft.leftOut.add(`${name}, an external connector, and its link`);
    return null;
  }
  if (definition === 'unmanagedswitch') {
    draft.assumed.add(`${name}, an unmanaged switch, is a hub: it passes BPDUs and every VLAN`);
    draft.guesses.add(name, TAKEN_FOR_HUB);
    return { kind: 'hub' };
  }

  // In older exports, `configuration` is the text of the configuration. In newer ones it is a list of files, and the
  // first file is the configuration.
  const [text = '', ...otherTexts] = node
    .get('configuration')
    .items()
    .map((storedFile) => {
      storedFile.ignoreKeys(['name']);
      const { value } = storedFile.isMap ? storedFile.get('content') : storedFile;
      return typeof value === 'string' ? value : '';
    });
  const dialect = SWITCH_DEFINITIONS.find(([pattern]) => pattern.test(definition))?.[1];
  const configuration = readConfiguration(text, `${name}'s configuration`, dialect);
  if (ROUTER_DEFINITIONS.test(definition)) return { kind: 'host', router: configuration };
  if (!dialect && !configuration.protocol) {
    if ([text, ...otherTexts].some((script) => BUILDS_LINUX_BRIDGE.test(script))) {
      draft.leftOut.add(`the Linux bridge that the configuration of ${name} builds`);
    }
    return { kind: 'host', router: configuration.device === 'router' ? configuration : undefined };
  }
  if (configuration.device === null) draft.guesses.add(name, NO_CONFIGURATION);
  if (otherTexts.some((other) => readConfiguration(other, name, dialect).device !== null)) {
    draft.leftOut.add(`the configuration files of ${name} after its first`);
  }
  // A switch numbers all its ports, including those that its configuration does not mention.
  for (const port of node.get('interfaces').items()) {
    const label = port.get('label').text ?? '';
    const isBridgePort = port.get('type').keyword === 'physical' && !MANAGEMENT_PORT.test(label);
    const key = keyOfPort(configuration, label);
    if (isBridgePort && !configuration.ports.has(key)) configuration.ports.set(key, { name: label, line: 0 });
  }
  return { kind: 'switch', configuration };
}
