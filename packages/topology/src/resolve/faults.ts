import { actionOf, type AnyFault } from '@stplab/faults';
import type { Action, Lab, Link } from '../lab.ts';
import { listed, type Path, refuse } from '../lab-error.ts';
import type { DeclaredAction, LinkReference } from '../schema/steps.ts';
import { requireBridge, requireLinks, requireSide } from './references.ts';

/** Turns a step that names a fault, such as `cut`, into an action on its target. `path` leads to the step. */
export function resolveFault(lab: Lab, fault: AnyFault, step: DeclaredAction, path: Path): Action {
  const at = [...path, fault.name];
  // These casts are safe, because the schema was built from the same fault definition and has checked the step.
  const stepKeys: Record<string, unknown> = step;
  const target = stepKeys[fault.name] as LinkReference;
  const values = stepKeys as Record<string, number | undefined>;

  const settings = fault.read(values) ?? refuse(at, `needs ${listed(Object.keys(fault.keys), 'or')}`);
  if (fault.target === 'bridge')
    return actionOf(fault, { bridge: requireBridge(lab, String(target), at).name }, settings);
  return onEachLink(lab, target, at, (link) => {
    if (fault.target === 'link') return actionOf(fault, { link: link.index }, settings);
    const from = step.from === undefined ? null : requireSide(lab, link, step.from, [...path, 'from']);
    return actionOf(fault, { link: link.index, from }, settings);
  });
}

/** A step that names a port channel acts on all its members together. */
export function onEachLink(lab: Lab, reference: LinkReference, path: Path, actionFor: (link: Link) => Action): Action {
  const actions = requireLinks(lab, reference, path).map(actionFor);
  return actions.length === 1 && actions[0] ? actions[0] : { kind: 'together', actions };
}
