// Looks up the nodes, ports and links that a user names. Each `require…` function throws a `LabError` if it finds none,
// and `path` is the place in the lab file that the error points to.
import { portKey } from '@stplab/bridge-keys';
import type { BridgeNode, HostNode, Lab, LabNode, Link, Side } from '../lab.ts';
import { listed, type Path, quote, quoteWithoutSecrets, refuse, suggestion } from '../lab-error.ts';
import { allNodes, append, type Attachment, cached, farEnd, linksOf, nodeOf, portOf } from '../lookup.ts';
import { Names, splitEndpoint } from './names.ts';

const namesOf = cached((lab: Lab) => {
  const links = lab.links.flatMap((link) => (link.name === null ? [] : [[link.name, link] as const]));
  const nodes = allNodes(lab).map((node) => [node.name, node] as const);
  return { nodes: new Names(nodes), linksAndNodes: new Names<Link | LabNode>([...links, ...nodes]) };
});

const linkTexts = cached((links: Link[]) => new Set(links.map(({ text }) => text)));

export function findNode(lab: Lab, name: string, path: Path): LabNode | undefined {
  return namesOf(lab).nodes.find(name, path);
}

export function requireNode(lab: Lab, name: string, path: Path): LabNode {
  return namesOf(lab).nodes.require(name, 'node', path);
}

function wrongKind({ name, kind }: LabNode, expectedKind: string, path: Path): never {
  return refuse(path, `${quote(name)} is ${kind === 'external' ? 'an' : 'a'} ${kind}, not a ${expectedKind}`);
}

export function requireBridge(lab: Lab, name: string, path: Path): BridgeNode {
  const node = namesOf(lab).nodes.require(name, 'bridge', path);
  return node.kind === 'bridge' ? node : wrongKind(node, 'bridge', path);
}

export function requireHost(lab: Lab, name: string, path: Path): HostNode {
  const node = namesOf(lab).nodes.require(name, 'host', path);
  return node.kind === 'host' ? node : wrongKind(node, 'host', path);
}

/**
 * Finds a host that can send probes and pings. A host with `vlans` cannot, since it has no way to choose which VLAN to
 * send in.
 */
export function requireSender(lab: Lab, name: string, path: Path): HostNode {
  const host = requireHost(lab, name, path);
  if (host.vlans)
    refuse(
      path,
      `${quote(host.name)} has "vlans", so it can answer pings but not send them; send from another host to it`,
    );
  return host;
}

export function requireLinkOrNode(lab: Lab, name: string, path: Path): Link | LabNode {
  const { nodes, linksAndNodes } = namesOf(lab);
  return linksAndNodes.require(name, 'link or node', path, () => {
    const pair = nodes.splitAfterKnownName(name, /[\s,<>-]+/g).find(({ rest }) => nodes.findExact(rest));
    return pair ? `; did you mean [${pair.name}, ${pair.rest}]?` : '';
  });
}

/**
 * An index of each node's links, by the labels of its physical ports and port channels. Labels never change, so one
 * index serves every step.
 */
const labelIndexes = new WeakMap<Attachment[], Map<string, Attachment[]>>();

function labelsOf(lab: Lab, node: LabNode, { link, side }: Attachment): string[] {
  const { label, port } = link.ends[side];
  const bridge = nodeOf(lab, node.name);
  return bridge.kind === 'bridge' ? [...new Set([label, portOf(bridge, port).label])] : [label];
}

/** Returns the link on a physical port, or all the links of a port channel. */
export function requirePort(lab: Lab, node: LabNode, label: string, path: Path): [Attachment, ...Attachment[]] {
  const all = linksOf(lab, node.name);
  let index = labelIndexes.get(all);
  if (!index) {
    labelIndexes.set(all, (index = new Map()));
    for (const one of all) for (const name of labelsOf(lab, node, one)) append(index, portKey(name), one);
  }
  const [first, ...others] = index.get(portKey(label)) ?? [];
  if (first) return [first, ...others];
  const labels = [...new Set(all.flatMap((one) => labelsOf(lab, node, one)))];
  const known = labels.length > 0 ? `; its ports are ${listed(labels, 'and')}` : '';
  const hint = /^\d+$/.test(label) ? known : suggestion(label, labels) || known;
  return refuse(path, `${quote(node.name)} has no link on a port ${quoteWithoutSecrets(label)}${hint}`);
}

/** Returns the spanning-tree port that `bridge:label` names. For a member of a port channel, that is the channel. */
export function requireBridgePort(lab: Lab, text: string, path: Path): { bridge: BridgeNode; port: number } {
  const { name, label } = splitEndpoint(text);
  const bridge = requireBridge(lab, name, path);
  if (label === undefined)
    refuse(path, `must name a port, as in ${quote(`${name}:${bridge.config.ports[0]?.label ?? 1}`)}`);
  const [{ link, side }] = requirePort(lab, bridge, label, path);
  return { bridge, port: link.ends[side].port };
}

function attachmentsAt(lab: Lab, text: string, path: Path): Attachment[] {
  const { name, label } = splitEndpoint(text);
  const node = namesOf(lab).nodes.require(name, 'node', path);
  return label === undefined ? linksOf(lab, node.name) : requirePort(lab, node, label, path);
}

/** Returns the link that a step names, or all the members if it names a port channel. */
export function requireLinks(lab: Lab, reference: string | [string, string], path: Path): Link[] {
  if (typeof reference !== 'string') {
    const far = new Set(attachmentsAt(lab, reference[1], path).map(({ link, side }) => link.ends[side]));
    const between = attachmentsAt(lab, reference[0], path).filter((near) => far.has(farEnd(near)));
    return linksOfOnePort(between, `between ${quote(reference[0])} and ${quote(reference[1])}`, path);
  }
  // A user can paste a result's `target` into a step unchanged.
  const [first, second, ...rest] = reference.split(' -- ');
  if (first && second && rest.length === 0 && linkTexts(lab.links).has(reference)) {
    return requireLinks(lab, [first, second], path);
  }
  if (reference.includes(':'))
    return linksOfOnePort(attachmentsAt(lab, reference, path), `at ${quote(reference)}`, path);
  const linkOrNode = requireLinkOrNode(lab, reference, path);
  return 'kind' in linkOrNode
    ? linksOfOnePort(linksOf(lab, linkOrNode.name), `at ${quote(linkOrNode.name)}`, path)
    : [linkOrNode];
}

/** Returns the links, provided that they all end at one port. That makes them a single link or one port channel. */
function linksOfOnePort(attachments: Attachment[], where: string, path: Path): Link[] {
  const byLink = new Map(attachments.map(({ link, side }) => [link, link.ends[side]]));
  const ends = [...byLink.values()];
  if (ends.length === 0) refuse(path, `there is no link ${where}`);
  if (ends.some(({ port }) => port !== ends[0]?.port)) {
    const choices = ends.map(({ node, label }) => `${node}:${label}`);
    refuse(path, `there are ${ends.length} links ${where}; name one, such as ${listed(choices.slice(0, 4), 'or')}`);
  }
  return [...byLink.keys()];
}

export function requireSide(lab: Lab, link: Link, text: string, path: Path): Side {
  const [end, other] = attachmentsAt(lab, text, path).filter((attachment) => attachment.link === link);
  if (!end) refuse(path, `${quoteWithoutSecrets(text)} is not an end of ${link.text}`);
  if (other) refuse(path, `both ends of ${link.text} are on ${quote(text)}; name the port too`);
  return end.side;
}
