// A silent fault, such as a black hole or a frozen bridge, stops frames but keeps carrier up, so the ports on both
// sides of it end up forwarding. Simply restoring it would join those ports and make a loop. A repair therefore drops
// carrier first, as replacing a cable or rebooting a switch would.
import type { LinkCondition, NodeCondition } from '@stplab/faults';
import type { Action } from '@stplab/topology';

/** Returns the action that drops carrier before a link is restored, or null if the link's fault is not silent. */
export function carrierDropForLink(link: number, condition: LinkCondition | undefined): Action | null {
  return condition && !condition.cut && condition.silent.includes(true) ? { kind: 'cut', link } : null;
}

/** Returns the action that drops carrier before a bridge is restored, or null if its neighbours have none anyway. */
export function carrierDropForBridge(bridge: string, condition: NodeCondition | undefined): Action | null {
  return condition && condition !== 'killed' ? { kind: 'kill', bridge } : null;
}
