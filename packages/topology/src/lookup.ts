import type { PortConfig } from '@stplab/node/model';
import type { BridgeNode, Endpoint, Lab, LabNode, Link, Side } from './lab.ts';

export { ownValue } from '@stplab/bridge-keys';

/** One of a node's links, and which of the link's two ends is on that node. */
export interface Attachment {
  link: Link;
  side: Side;
}

/**
 * Caches a function's result for as long as its argument lives. A lab's parts never change, so the result never goes
 * stale.
 */
export function cached<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    let value = values.get(key);
    if (value === undefined) values.set(key, (value = compute(key)));
    return value;
  };
}

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function otherSide(side: Side): Side {
  return side === 0 ? 1 : 0;
}

export function farEnd({ link, side }: Attachment): Endpoint {
  return link.ends[otherSide(side)];
}

export function allNodes(lab: Lab): LabNode[] {
  return [...lab.bridges, ...lab.hosts, ...lab.hubs, ...lab.externals];
}

const nodesByName = cached((lab: Lab) => new Map(allNodes(lab).map((node) => [node.name, node])));

export const attachmentsByNode = cached((links: Link[]) => {
  const attachments = new Map<string, Attachment[]>();
  for (const link of links) {
    append(attachments, link.ends[0].node, { link, side: 0 });
    append(attachments, link.ends[1].node, { link, side: 1 });
  }
  return attachments;
});

const portsByNumber = cached((ports: PortConfig[]) => new Map(ports.map((port) => [port.number, port])));

export function nodeOf(lab: Lab, name: string): LabNode {
  return required(nodesByName(lab).get(name), `node ${name}`);
}

/** Returns a node's links in the order of `Lab.links`. A link from the node to itself is listed twice. */
export function linksOf(lab: Lab, name: string): Attachment[] {
  return attachmentsByNode(lab.links).get(name) ?? [];
}

export function linkAt(lab: Lab, index: number): Link {
  return required(lab.links[index], `link ${index}`);
}

export function portOf(bridge: BridgeNode, number: number): PortConfig {
  return required(portsByNumber(bridge.config.ports).get(number), `port ${number} on ${bridge.name}`);
}

/** Returns a value that a loaded lab is sure to hold. If it is missing, that is a bug and not bad input. */
export function required<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new RangeError(`the lab has no ${what}`);
  return value;
}
