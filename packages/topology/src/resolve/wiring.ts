import { channelLabel, defined, labelChannel, labelNumber, labelSpeed, negotiatedSpeed } from '@stplab/bridge-keys';
import { agentKeysAt } from '@stplab/node/model';
import type { PortKeys } from '../document.ts';
import type { Endpoint, LabNode, Link } from '../lab.ts';
import { type Path, quote, refuse } from '../lab-error.ts';
import { append, present } from '../lookup.ts';
import type { DeclaredLink } from '../schema/lab.ts';
import { LABEL_FORM, readLabel } from '../schema/values.ts';
import { readBitsPerS } from '../units.ts';
import { resolveImpairments } from './impairments.ts';
import { layeredPort, type Layers } from './layers.ts';
import { type Names, splitEndpoint } from './names.ts';
import { type Plug, PortNumbers } from './port-numbers.ts';

/** A node while the lab is being wired. */
export interface Chassis {
  name: string;
  kind: LabNode['kind'];
  layers: Layers;
  /** Filled by `wire`: the keys of each jack that a link uses and of each port channel, by label. */
  ports: Map<string, PortKeys>;
}

interface LinkPlug extends Plug {
  chassis: Chassis;
  shorthand: PortKeys;
}

/** Gives each end of each link its label and its number. */
export function wire(declared: DeclaredLink[], nodes: Names<Chassis>): Link[] {
  const plugs = declared.map((link, index) => ({
    link,
    first: plugOf(link, link.endpoints[0], nodes, ['links', index]),
    second: plugOf(link, link.endpoints[1], nodes, ['links', index]),
  }));
  const byChassis = new Map<Chassis, LinkPlug[]>();
  for (const { first, second } of plugs) for (const plug of [first, second]) append(byChassis, plug.chassis, plug);
  const ends = new Map([...byChassis].flatMap(([chassis, own]) => seat(chassis, own)));

  const linkNames = new Set<string>();
  const links = plugs.map(({ link, first, second }, index): Link => {
    const [a, b] = [present(ends.get(first), 'such end'), present(ends.get(second), 'such end')];
    if (link.name !== undefined) {
      const path = ['links', index, 'name'];
      if (linkNames.has(link.name)) refuse(path, `another link is named ${quote(link.name)}`);
      if (nodes.asWritten(link.name)) refuse(path, `${quote(link.name)} is already the name of a node`);
      linkNames.add(link.name);
    }
    checkKinds(link, [first.chassis.kind, second.chassis.kind], ['links', index]);
    const speeds = [jackSpeed(first.chassis, a.label), jackSpeed(second.chassis, b.label)];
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

function jackSpeed({ kind, ports }: Chassis, label: string): number | undefined {
  return kind === 'bridge' ? portSpeed(label, ports.get(label)) : undefined;
}

export function portSpeed(label: string, keys: PortKeys | undefined): number | undefined {
  return keys?.speed === undefined ? labelSpeed(label) : readBitsPerS(keys.speed);
}

const PORT_KEYS_OF_A_LINK = [
  'vlan',
  'trunk',
  'native-vlan',
  'channel',
  ...agentKeysAt('link').map(([key]) => key),
] as const;

function plugOf(link: DeclaredLink, text: string, nodes: Names<Chassis>, path: Path): LinkPlug {
  const { name, label } = splitEndpoint(text);
  const chassis = nodes.require(name, 'bridge, host, hub or external', path, () => {
    const [split] = nodes.splits(name, /[ ./]/g);
    return split ? `; did you mean ${quote(`${split.name}:${split.rest}`)}?` : '';
  });
  if (label !== undefined && readLabel(label) === undefined) refuse(path, `${quote(label)} is not ${LABEL_FORM}`);
  const shorthand: PortKeys = defined(Object.fromEntries(PORT_KEYS_OF_A_LINK.map((key) => [key, link[key]])));
  return { chassis, label, path, shorthand: chassis.kind === 'bridge' ? shorthand : {} };
}

function seat({ name, kind, layers, ports }: Chassis, plugs: LinkPlug[]): [LinkPlug, Endpoint][] {
  const [, extra] = plugs;
  if (extra && (kind === 'host' || kind === 'external')) {
    refuse(extra.path, `the ${kind} ${quote(name)} already has its one link`);
  }
  const numbers = new PortNumbers(name);
  const assigned = numbers.assign(plugs, (label) => layeredPort(layers, label).number);
  const seated = plugs.map((plug) => {
    const port = present(assigned.get(plug), 'such plug');
    const label = plug.label === undefined || labelNumber(plug.label) ? String(port) : plug.label;
    const keys = layeredPort(layers, label, plug.shorthand);
    if (keys.number !== undefined && keys.number !== port) {
      refuse(['bridges', name, 'ports', label, 'number'], `a port labelled ${label} has that number`);
    }
    ports.set(label, keys);
    return { plug, port, label, channel: keys.channel };
  });

  const channels = new Map<number | undefined, number>();
  const plain = new Set(seated.map(({ label }) => labelChannel(label)));
  for (const { channel, plug } of seated.toSorted((a, b) => (a.channel ?? 0) - (b.channel ?? 0))) {
    if (channel === undefined || channels.has(channel)) continue;
    const label = channelLabel(channel);
    if (plain.has(channel)) refuse(plug.path, `${name}:${label} is a port channel, so links name its members`);
    const keys = layeredPort(layers, label);
    ports.set(label, keys);
    const { number } = keys;
    channels.set(channel, number === undefined ? numbers.next(plug.path) : numbers.claim(number, label, plug.path));
  }
  return seated.map(({ plug, port, label, channel }) => [
    plug,
    { node: name, port: channels.get(channel) ?? port, label, text: kind === 'bridge' ? `${name}:${label}` : name },
  ]);
}

function checkKinds(link: DeclaredLink, kinds: LabNode['kind'][], path: Path): void {
  if (kinds.every((kind) => kind === 'external')) refuse(path, 'a link between two externals passes the lab by');
  if (kinds.includes('external') && link.transport === 'ws') {
    refuse([...path, 'transport'], 'a link to an external uses the cable that the external describes');
  }
  for (const key of PORT_KEYS_OF_A_LINK) {
    if (link[key] !== undefined && !kinds.includes('bridge')) refuse([...path, key], 'needs a bridge at one end');
  }
  if (link.vlan !== undefined && link.trunk) {
    refuse([...path, 'vlan'], 'is for an access link; did you mean "native-vlan"?');
  }
}

/** The members of a port channel must all end at one port: another channel. */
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
          `${near.text} is in one port channel with ${earlier.link.text}, so their far ends must be in another`,
        );
      }
      partners.set(key, { far, link });
    }
  }
}
