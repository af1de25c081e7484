import { parse } from 'node:path';
import { type DialectName, keyOfPort, readConfiguration } from '@stplab/switch-config';
import type { Data } from './data.ts';
import { type Device, Draft, type End, type Importer } from './draft.ts';
import { NO_CONFIGURATION, TAKEN_FOR_HUB } from './guesses.ts';
import { impairments } from './impairments.ts';

const SWITCHES: [definition: RegExp, dialect: DialectName][] = [
  [/^(iosvl2|ioll2|cat9000v|cat9kv)/, 'ios'],
  [/^nxosv/, 'nx-os'],
  [/eos/, 'eos'],
];

const ROUTERS = /^(iosv$|iosxrv|iol(xe)?$|csr1000v|cat8000v|asav|ftdv|catsdwan)/;

/** A lab as Cisco Modeling Labs exports it. */
export const cml: Importer<Data> = {
  tool: 'Cisco Modeling Labs',
  recognises: (file) =>
    file
      .get('nodes')
      .items()
      .some((node) => node.get('node_definition').present),
  read(file) {
    const draft = new Draft(file.get('lab', 'title').text || parse(file.file).name);
    const nodes = new Map<string, { name: string; labels: Map<string, string | undefined> }>();
    for (const node of file.get('nodes').items()) {
      const name = node.get('label').text || node.get('id').required();
      if (draft.devices.has(name)) node.get('label').refuse('is the label of another node too');
      const interfaces = node.get('interfaces').items();
      const labels = new Map(
        interfaces.map((port) => [port.get('id').required().toLowerCase(), port.get('label').text]),
      );
      nodes.set(node.get('id').required().toLowerCase(), { name, labels });
      const device = deviceOf(node, name, draft);
      if (device) draft.devices.set(name, device);
    }

    const end = (nodeId: Data, portId: Data): End => {
      const { name, labels } = nodes.get(nodeId.required().toLowerCase()) ?? nodeId.refuse('is the id of no node');
      return {
        node: name,
        label: labels.get(portId.required().toLowerCase()) ?? portId.refuse(`is the id of no interface of ${name}`),
      };
    };
    for (const link of file.get('links').items()) {
      const conditioning = link.get('conditioning');
      draft.cables.push({
        ends: [end(link.get('n1'), link.get('i1')), end(link.get('n2'), link.get('i2'))],
        keys:
          conditioning.get('enabled').flag === false
            ? {}
            : impairments(conditioning, { delay: 'latency', rate: 'bandwidth' }),
      });
    }
    return draft;
  },
};

function deviceOf(node: Data, name: string, draft: Draft): Device | null {
  const definition = node.get('node_definition').word ?? '';
  if (definition === 'externalconnector') {
    draft.leftOut.add(`${name}, an external connector, and its link`);
    return null;
  }
  if (definition === 'unmanagedswitch') {
    draft.assumed.add(`${name}, an unmanaged switch, is a hub: it passes BPDUs and every VLAN`);
    draft.guesses.add(name, TAKEN_FOR_HUB);
    return { kind: 'hub' };
  }

  // Older files hold the text itself, newer ones a list of files, of which the first is the configuration.
  const [stored] = node.get('configuration').items();
  const { value } = stored?.isMap ? stored.get('content') : (stored ?? {});
  const platform = SWITCHES.find(([pattern]) => pattern.test(definition))?.[1];
  const configuration = readConfiguration(typeof value === 'string' ? value : '', `${name}'s configuration`, platform);
  if (ROUTERS.test(definition)) return { kind: 'host', router: configuration };
  if (!platform && !configuration.protocol) {
    return { kind: 'host', router: configuration.device === 'router' ? configuration : undefined };
  }
  if (configuration.device === null) draft.guesses.add(name, NO_CONFIGURATION);
  for (const port of node.get('interfaces').items()) {
    const label = port.get('label').text ?? '';
    const isPort = port.get('type').word === 'physical' && !/^mgmt/i.test(label);
    const key = keyOfPort(configuration, label);
    if (isPort && !configuration.ports.has(key)) configuration.ports.set(key, { name: label, line: 0 });
  }
  return { kind: 'switch', configuration };
}
