// Turns the links of a lab file into `Link`s. A port has a label, which is its name in the file (`2`, `Gi0/1`, `Po1`),
// and a number, which the protocol uses. A port's keys are its settings, such as `vlan` or `cost`.
import {
  channelOfLabel,
  labelOfChannel,
  negotiatedSpeed,
  numberOfLabel,
  speedOfLabel,
  withoutUndefined,
} from '@stplab/bridge-keys';
import { agentKeysAt } from '@stplab/node/model';
import type { PortKeys } from '../document.ts';
import type { Endpoint, LabNode, Link } from '../lab.ts';
import { type Path, quote, quoteWithoutSecrets, refuse } from '../lab-error.ts';
import { append, required } from '../lookup.ts';
import type { DeclaredLink } from '../schema/lab.ts';
import { LABEL_FORM, readLabel } from '../schema/values.ts';
import { readBitsPerS } from '../units.ts';
import { resolveImpairments } from './impairments.ts';
import { effectivePortKeys, type KeyLayers } from './layers.ts';
import { type Names, splitEndpoint } from './names.ts';
import { type DeclaredEnd, PortNumbers } from './port-numbers.ts';

/** A node of the lab file, before its links are resolved. */
export interface DeclaredNode {
  name: string;
  kind: LabNode['kind'];
  /** A bridge's settings from the lab's defaults, its `config:` file and its own entry, not yet merged. */
  layers: KeyLayers;
  /** The keys of each physical port that a link uses and of each port channel, by label. `resolveLinks` fills it in. */
  ports: Map<string, PortKeys>;
}

interface LinkEndOnNode extends DeclaredEnd {
  node: DeclaredNode;
  /** The port settings that are written on the link, and so apply to both of its ends. */
  keysFromLink: PortKeys;
}

/** Gives each end of each link its label and its number. */
export function resolveLinks(declared: DeclaredLink[], nodes: Names<DeclaredNode>): Link[] {
  const declaredEnds = declared.map((link, index) => ({
    link,
    first: readLinkEnd(link, link.endpoints[0], nodes, ['links', index]),
    second: readLinkEnd(link, link.endpoints[1], nodes, ['links', index]),
  }));
  const byNode = new Map<DeclaredNode, LinkEndOnNode[]>();
  for (const { first, second } of declaredEnds) for (const end of [first, second]) append(byNode, end.node, end);
  const ends = new Map([...byNode].flatMap(([node, nodeEnds]) => assignPorts(node, nodeEnds)));

  const linkNames = new Set<string>();
  const links = declaredEnds.map(({ link, first, second }, index): Link => {
    const [a, b] = [
      required(ends.get(first), 'port for a link end'),
      required(ends.get(second), 'port for a link end'),
    ];
    if (link.name !== undefined) {
      const path = ['links', index, 'name'];
      if (linkNames.has(link.name)) refuse(path, `another link is named ${quote(link.name)}`);
      if (nodes.findExact(link.name)) refuse(path, `${quote(link.name)} is already the name of a node`);
      linkNames.add(link.name);
    }
    checkNodeKinds(link, [first.node.kind, second.node.kind], ['links', index]);
    const speeds = [physicalPortSpeed(first.node, a.label), physicalPortSpeed(second.node, b.label)];
    return {
      index,
      name: link.name ?? null,
      text: `${a.text} -- ${b.text}`,
      ends: [a, b],
      transport: link.transport ?? 'udp',
      speedBitsPerS: link.speed ?? negotiatedSpeed(speeds),
      impairments: resolveImpairments(link),
    };
  });
  checkChannels(links);
  return links;
}

function physicalPortSpeed({ kind, ports }: DeclaredNode, label: string): number | undefined {
  return kind === 'bridge' ? portSpeed(label, ports.get(label)) : undefined;
}

export function portSpeed(label: string, keys: PortKeys | undefined): number | undefined {
  return keys?.speed === undefined ? speedOfLabel(label) : readBitsPerS(keys.speed);
}

/**
 * The port settings that can be written on a link. Port agents, which are per-port features such as BPDU guard, may add
 * more.
 */
const PORT_KEYS_OF_A_LINK = [
  'vlan',
  'trunk',
  'native-vlan',
  'channel',
  ...agentKeysAt('link').map(([key]) => key),
] as const;

function readLinkEnd(link: DeclaredLink, text: string, nodes: Names<DeclaredNode>, path: Path): LinkEndOnNode {
  const { name, label } = splitEndpoint(text);
  const node = nodes.require(name, 'bridge, host, hub or external', path, () => {
    const [split] = nodes.splitAfterKnownName(name, /[ ./]/g);
    return split ? `; did you mean ${quote(`${split.name}:${split.rest}`)}?` : '';
  });
  if (label !== undefined && readLabel(label) === undefined)
    refuse(path, `${quoteWithoutSecrets(label)} is not ${LABEL_FORM}`);
  const keysFromLink: PortKeys = withoutUndefined(
    Object.fromEntries(PORT_KEYS_OF_A_LINK.map((key) => [key, link[key]])),
  );
  return { node, label, path, keysFromLink: node.kind === 'bridge' ? keysFromLink : {} };
}

function assignPorts(
  { name, kind, layers, ports }: DeclaredNode,
  declaredEnds: LinkEndOnNode[],
): [LinkEndOnNode, Endpoint][] {
  const [, secondEnd] = declaredEnds;
  if (secondEnd && (kind === 'host' || kind === 'external')) {
    refuse(secondEnd.path, `the ${kind} ${quote(name)} can have only one link, and has one already`);
  }
  const numbers = new PortNumbers(name);
  const portNumbers = numbers.assign(declaredEnds, (label) => effectivePortKeys(layers, label).number);
  const numberedEnds = declaredEnds.map((end) => {
    const port = required(portNumbers.get(end), 'port for a link end');
    const label = end.label === undefined || numberOfLabel(end.label) ? String(port) : end.label;
    const keys = effectivePortKeys(layers, label, end.keysFromLink);
    if (keys.number !== undefined && keys.number !== port) {
      refuse(
        ['bridges', name, 'ports', label, 'number'],
        `cannot be ${keys.number}, because a port whose label is ${label} always has the number ${port}`,
      );
    }
    ports.set(label, keys);
    return { end, port, label, channel: keys.channel };
  });

  const channels = new Map<number | undefined, number>();
  const channelsNamedByLinks = new Set(numberedEnds.map(({ label }) => channelOfLabel(label)));
  for (const { channel, end } of numberedEnds.toSorted((a, b) => (a.channel ?? 0) - (b.channel ?? 0))) {
    if (channel === undefined || channels.has(channel)) continue;
    const label = labelOfChannel(channel);
    if (channelsNamedByLinks.has(channel))
      refuse(end.path, `${name}:${label} is a port channel, so a link cannot end at it; name one of its member ports`);
    const keys = effectivePortKeys(layers, label);
    ports.set(label, keys);
    const { number } = keys;
    channels.set(channel, number === undefined ? numbers.next(end.path) : numbers.claim(number, label, end.path));
  }
  return numberedEnds.map(({ end, port, label, channel }) => [
    end,
    { node: name, port: channels.get(channel) ?? port, label, text: kind === 'bridge' ? `${name}:${label}` : name },
  ]);
}

function checkNodeKinds(link: DeclaredLink, kinds: LabNode['kind'][], path: Path): void {
  if (kinds.every((kind) => kind === 'external')) refuse(path, 'a link between two externals would bypass the lab');
  if (kinds.includes('external') && link.transport === 'ws') {
    refuse(
      [...path, 'transport'],
      'cannot be ws on a link to an external, whose own "vxlan" or "udp" key says how its frames travel',
    );
  }
  for (const key of PORT_KEYS_OF_A_LINK) {
    if (link[key] !== undefined && !kinds.includes('bridge')) refuse([...path, key], 'needs a bridge at one end');
  }
  if (link.vlan !== undefined && link.trunk) {
    refuse([...path, 'vlan'], 'is for an access link; did you mean "native-vlan"?');
  }
}

/** The members of a port channel must all lead to the same port channel at the far end. */
function checkChannels(links: Link[]): void {
  const partners = new Map<string, { far: Endpoint; link: Link }>();
  for (const link of links) {
    const [a, b] = link.ends;
    for (const [near, far] of [[a, b] as const, [b, a] as const]) {
      const key = `${near.node}:${near.port}`;
      const earlier = partners.get(key);
      if (earlier && (earlier.link === link || earlier.far.node !== far.node || earlier.far.port !== far.port)) {
        refuse(
          ['links', link.index],
          `${near.text} shares a port channel with the link ${earlier.link.text}, so the far ends of both links must share a port channel too`,
        );
      }
      partners.set(key, { far, link });
    }
  }
}
