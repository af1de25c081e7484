import { isFault } from '@stplab/faults';
import type { Action, Lab } from './lab.ts';
import { linkAt, nodeOf, otherSide, portOf } from './lookup.ts';
import { formatDuration } from './units.ts';

/** Returns the `action` and `target` of a step's result. A fault in one direction is shown as `sender -> receiver`. */
export function describeAction(lab: Lab, action: Action): { action: string; target: string } {
  return { action: action.kind.startsWith('restore') ? 'restore' : action.kind, target: targetOf(lab, action) };
}

function targetOf(lab: Lab, action: Action): string {
  if (isFault(action)) {
    if ('bridge' in action) return action.bridge;
    const { text, ends } = linkAt(lab, action.link);
    const from = 'from' in action ? action.from : null;
    return from === null ? text : `${ends[from].text} -> ${ends[otherSide(from)].text}`;
  }
  switch (action.kind) {
    case 'restore-link':
      return linkAt(lab, action.link).text;
    case 'restore-bridge':
    case 'set':
      return action.bridge;
    case 'mcheck': {
      const bridge = nodeOf(lab, action.bridge);
      return `${bridge.name}:${bridge.kind === 'bridge' ? portOf(bridge, action.port).label : action.port}`;
    }
    case 'wait':
      return formatDuration(action.durationMs);
    case 'together':
      return action.actions
        .map((part) => describeAction(lab, part))
        .map((part) => `${part.action} ${part.target}`)
        .join(', ');
  }
}
