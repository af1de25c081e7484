// Turns the keys of a step into an `Action`, with its links and bridges looked up in the lab. A step's verb is the key
// that says what the step does, such as `cut` or `wait`.
import { undefinedIfEmpty } from '@stplab/bridge-keys';
import { FAULTS } from '@stplab/faults';
import type { BridgeKeys } from '../document.ts';
import type { Action, BridgeSettings, Lab } from '../lab.ts';
import { listed, type Path, refuse } from '../lab-error.ts';
import { checkSize } from '../schema/size.ts';
import { actionSchema, type DeclaredAction, type LinkReference } from '../schema/steps.ts';
import { parse } from '../schema/structures.ts';
import { onEachLink, resolveFault } from './faults.ts';
import { requireBridge, requireBridgePort, requireLinkOrNode } from './references.ts';
import { withKeys } from './with-settings.ts';

/** Each kind of step, with the keys that may go beside it. */
const VERBS = new Map<string, string[]>([
  ...FAULTS.map(({ name, target, keys }): [string, string[]] => [
    name,
    [...(target === 'direction' ? ['from'] : []), ...Object.keys(keys)],
  ]),
  ['restore', []],
  ['set', ['to']],
  ['mcheck', []],
  ['wait', []],
  ['together', []],
]);

/** An action, and the lab after any `set` steps in it. */
interface ResolvedAction {
  action: Action;
  lab: Lab;
}

/** Reads one step in the lab file's spelling, such as `{ cut: ['access', 'core1'] }`, and checks it against the lab. */
export function parseAction(lab: Lab, step: unknown): Action {
  checkSize(step);
  return resolveAction(lab, parse(actionSchema, step), []).action;
}

export function resolveAction(lab: Lab, step: DeclaredAction, path: Path): ResolvedAction {
  const verb = verbOf(step, path);
  const at = [...path, verb];
  const fault = FAULTS.find(({ name }) => name === verb);
  if (fault) return { action: resolveFault(lab, fault, step, path), lab };
  if (step.together !== undefined) {
    if (step.together.length === 0) refuse(at, 'needs at least one step');
    const actions = step.together.flatMap((part, index) => {
      const resolved = resolveAction(lab, part, [...at, index]);
      lab = resolved.lab;
      return resolved.action.kind === 'together' ? resolved.action.actions : [resolved.action];
    });
    return { action: { kind: 'together', actions }, lab };
  }
  if (step.set !== undefined) {
    const bridge = requireBridge(lab, step.set, at);
    if (!step.to || !undefinedIfEmpty(step.to)) refuse(at, 'needs "to", with the bridge keys to change');
    const action: Action = { kind: 'set', bridge: bridge.name, to: asSettings(step.to) };
    return { action, lab: withKeys(lab, bridge, step.to, [...path, 'to']) };
  }
  if (step.restore !== undefined) return { action: resolveRestore(lab, step.restore, at), lab };
  if (step.mcheck !== undefined) {
    const { bridge, port } = requireBridgePort(lab, step.mcheck, at);
    return { action: { kind: 'mcheck', bridge: bridge.name, port }, lab };
  }
  if (step.wait !== undefined) return { action: { kind: 'wait', durationMs: step.wait }, lab };
  throw new RangeError(`nothing resolves the step "${verb}"`);
}

function verbOf(step: DeclaredAction, path: Path): string {
  const entries = Object.entries(step);
  const [verb, second] = entries.filter(([key]) => VERBS.has(key));
  if (!verb) {
    const hint =
      entries.length === 0 ? '; a key such as "expect" belongs to the step above, with no dash of its own' : '';
    refuse(path, `a step needs one of ${listed([...VERBS.keys()], 'or')}${hint}`);
  }
  const [name, target] = verb;
  if (second) refuse([...path, second[0]], `this step already has "${name}"; start another step, or use "together"`);
  if (target === undefined) refuse([...path, name], 'has no value');
  for (const [key] of entries) {
    if (key === name || VERBS.get(name)?.includes(key)) continue;
    const owners = [...VERBS].filter(([, keys]) => keys.includes(key)).map(([owner]) => owner);
    refuse([...path, key], `goes with ${listed(owners, 'or')}, not with ${name}`);
  }
  return name;
}

function resolveRestore(lab: Lab, target: LinkReference, at: Path): Action {
  const isName = typeof target === 'string' && !target.includes(':');
  const linkOrNode = isName ? requireLinkOrNode(lab, target, at) : undefined;
  if (linkOrNode && 'kind' in linkOrNode && linkOrNode.kind === 'bridge')
    return { kind: 'restore-bridge', bridge: linkOrNode.name };
  return onEachLink(lab, target, at, ({ index }) => ({ kind: 'restore-link', link: index }));
}

/** Turns each undefined value, which removes its key, into null so that JSON keeps it. */
function asSettings(keys: BridgeKeys): BridgeSettings {
  return JSON.parse(JSON.stringify(keys, (_key, value: unknown) => value ?? null));
}
