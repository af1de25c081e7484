import {
  type FaultAction,
  isFault,
  type LinkCondition,
  linkConditionAfter,
  type NodeCondition,
  nodeConditionAfter,
  workingLink,
} from '@stplab/faults';
import type { Action, Endpoint, Lab, Link, Side } from './lab.ts';
import { cached, linkAt, nodeOf, ownValue, portOf } from './lookup.ts';
import { withSettings } from './resolve/with-settings.ts';

/**
 * The state of a lab after some steps: its running configuration and the faults in force. It is never changed in place.
 */
export interface Conditions {
  lab: Lab;
  /** The links that have a fault, by index. */
  links: ReadonlyMap<number, LinkCondition>;
  /** The nodes that are not running, by name. */
  nodes: ReadonlyMap<string, NodeCondition>;
}

/**
 * Returns the conditions of a lab with no faults. It is the same object each time, so that the expected tree is
 * computed only once.
 */
export const healthy = cached((lab: Lab): Conditions => ({ lab, links: new Map(), nodes: new Map() }));

export function linkCondition(conditions: Conditions, link: Link): LinkCondition {
  return conditions.links.get(link.index) ?? workingLink(link.impairments);
}

/** Returns the conditions once an action is over. */
export function applyAction(conditions: Conditions, action: Action): Conditions {
  if (isFault(action)) return applyFault(conditions, action);
  switch (action.kind) {
    case 'restore-link':
      return { ...conditions, links: without(conditions.links, action.link) };
    case 'restore-bridge':
      return { ...conditions, nodes: without(conditions.nodes, action.bridge) };
    case 'set':
      return { ...conditions, lab: withSettings(conditions.lab, action.bridge, action.to) };
    case 'together':
      return action.actions.reduce(applyAction, conditions);
    case 'mcheck':
    case 'wait':
      return conditions;
  }
}

export function hasCarrier(conditions: Conditions, link: Link): boolean {
  return (
    !conditions.links.get(link.index)?.cut &&
    link.ends.every((end) => conditions.nodes.get(end.node) !== 'killed' && !isShutDown(conditions.lab, end))
  );
}

/** Whether any frame that one end sends can reach a running node at the other. */
export function delivers(conditions: Conditions, link: Link, from: Side): boolean {
  const { silent, impairments } = linkCondition(conditions, link);
  return (
    !silent[from] &&
    impairments[from].loss !== 1 &&
    impairments[from].corrupt !== 1 &&
    link.ends.every((end) => !conditions.nodes.has(end.node)) &&
    hasCarrier(conditions, link)
  );
}

/** A member of a port channel can be shut down alone, which leaves the channel up. */
function isShutDown(lab: Lab, end: Endpoint): boolean {
  const node = nodeOf(lab, end.node);
  if (node.kind !== 'bridge') return false;
  return portOf(node, end.port).shutdown || ownValue(node.keys.ports, end.label)?.shutdown === true;
}

function applyFault(conditions: Conditions, action: FaultAction): Conditions {
  if ('bridge' in action) {
    const before = conditions.nodes.get(action.bridge);
    const after = nodeConditionAfter(before, action);
    if (after === undefined || after === before) return conditions;
    return { ...conditions, nodes: new Map(conditions.nodes).set(action.bridge, after) };
  }
  const before = linkCondition(conditions, linkAt(conditions.lab, action.link));
  const after = linkConditionAfter(before, action);
  return after === before ? conditions : { ...conditions, links: new Map(conditions.links).set(action.link, after) };
}

function without<Key, Value>(map: ReadonlyMap<Key, Value>, key: Key): Map<Key, Value> {
  const rest = new Map(map);
  rest.delete(key);
  return rest;
}
