// Matches a problem that `chaos` found to a known weakness of the protocols. `Conditions` are a lab's current
// configuration and the faults that are in force. A step's window holds its events, and the conditions before and after
// its fault.
import { labTimes, type LoopResult, type MeasuredStep } from '@stplab/measure';
import { type BridgeConfig, isPerVlan, treeOfVlan } from '@stplab/node/model';
import { predict } from '@stplab/predict';
import {
  type Conditions,
  delivers,
  type Endpoint,
  hasCarrier,
  type Link,
  linkCondition,
  linksOf,
  nodeOf,
  otherSide,
  portOf,
} from '@stplab/topology';
import { LoopCycle, ROUNDING_MS } from './transients.ts';

/**
 * The known ways in which the protocols themselves fail, each with its explanation for users. A cause is reported only
 * if the run shows evidence of it.
 */
export const CAUSES = {
  'no-protocol': 'No port on the cycle can block, because its bridges run no spanning tree there or filter BPDUs.',
  'one-way-link':
    'A port stopped receiving BPDUs and began to forward, but it can still send frames. Loop guard prevents this.',
  'deaf-port':
    'A port on a one-way link cannot receive frames, and is forwarding. It never received BPDUs, because it was already designated or came up after the fault. Loop guard cannot detect this; UDLD or bridge assurance can.',
  'lost-bpdus': 'So many BPDUs were lost that stored information aged out.',
  'silent-restore':
    'Both ends began to forward while the link was dropping all frames, and the link then recovered with no change of carrier.',
  'tunnel-opened':
    'Per-VLAN BPDUs cross a standard bridge only while it forwards. By the time that this bridge began to forward, the ports beyond it were already forwarding.',
  'tunnel-moved':
    'A standard bridge changed the path over which it carries the VLANs. Its topology change makes per-VLAN bridges flush only VLAN 1.',
  'new-root':
    'A bridge became the root, and its old root port kept forwarding. The handshake completed over another path before a BPDU had crossed that link.',
  'crossed-agreements':
    'Each end of a link sent the other an agreement and then became designated. Both began to forward when the outdated agreements arrived.',
  'old-master':
    "An MST region's path to the root moved, and a port began to forward in an instance before the change had reached the old master port.",
  'late-fall-back':
    'A classic bridge cannot read RST BPDUs, and the RSTP or MSTP port that faces it had not yet fallen back to STP.',
  'stale-root':
    'Information about a root that had failed or was unreachable circulated around a cycle until it aged out.',
  'misplaced-address':
    'A loop, a count to infinity or a frame on a slow link made a bridge learn a host on the wrong port, and no topology change followed to flush it.',
  'frames-in-flight': 'The tree changed while a flooded frame was still in flight.',
  'too-deep': 'The network is deeper than max age or max hops allows.',
} as const;
export type Cause = keyof typeof CAUSES;

/** A measured step, with the earlier steps of its sequence. */
export class StepHistory {
  readonly allSteps: MeasuredStep[];
  /** The steps since the network last converged, including this one. */
  readonly stepsSinceConvergence: MeasuredStep[];

  constructor(
    readonly earlier: readonly MeasuredStep[],
    readonly step: MeasuredStep,
  ) {
    this.allSteps = [...earlier, step];
    this.stepsSinceConvergence = this.allSteps.slice(earlier.findLastIndex(({ result }) => result.converged) + 1);
  }

  /** Whether `isTrueOf` accepts the lab's conditions at any time since the network last converged. */
  wasTrueSinceConvergence(isTrueOf: (conditions: Conditions) => boolean): boolean {
    return this.stepsSinceConvergence.some(({ window }) => isTrueOf(window.before) || isTrueOf(window.conditions));
  }
}

/** Returns the known cause of a loop, or null if none fits. */
export function causeOfLoop(history: StepHistory, loop: LoopResult): Cause | null {
  const { conditions } = history.step.window;
  const cycle = conditions.lab.links.filter(({ ends }) => ends.every(({ text }) => loop.ports.includes(text)));
  const wasTrueOfCycleLink = (isTrueOf: (conditions: Conditions, link: Link) => boolean): boolean =>
    history.wasTrueSinceConvergence((each) => cycle.some((link) => isTrueOf(each, link)));
  if (hasNoProtection(conditions, cycle, loop.vlan)) return 'no-protocol';
  const oneWayLinks = cycle.filter((link) => isOneWay(conditions, link));
  if (oneWayLinks.length > 0) return causeOfOneWayLoop(history, oneWayLinks, loop);
  if (history.stepsSinceConvergence.some(({ window }) => cycle.some((link) => wasRestoredSilently(window, link))))
    return 'silent-restore';
  if (isEndedByTunnelledBpdus(conditions, cycle, loop)) return 'tunnel-opened';
  if (wasTrueOfCycleLink(isLossy)) return 'lost-bpdus';
  if (history.stepsSinceConvergence.some(({ result }) => result.countToInfinity)) return 'stale-root';
  return (
    causeOfTransient(new LoopCycle(history.step, loop)) ??
    (history.wasTrueSinceConvergence(isTooDeep) ? 'too-deep' : null)
  );
}

/** Returns the cause of a brief loop that the rules of RSTP and MSTP allow, or null if none fits. */
function causeOfTransient(cycle: LoopCycle): Cause | null {
  if (cycle.hasNewRoot) return 'new-root';
  if (cycle.hasCrossedAgreements) return 'crossed-agreements';
  if (cycle.hasOldMaster) return 'old-master';
  if (cycle.isRootless) return 'stale-root';
  return cycle.awaitedFallBack ? 'late-fall-back' : null;
}

export function causeOfNoConvergence({ step }: StepHistory): Cause | null {
  const { conditions } = step.window;
  if (conditions.lab.links.some((link) => isLossy(conditions, link))) return 'lost-bpdus';
  if (conditions.lab.links.some((link) => isOneWay(conditions, link))) return 'one-way-link';
  return isTooDeep(conditions) ? 'too-deep' : null;
}

export function causeOfUnreachable(history: StepHistory): Cause | null {
  const { allSteps, step } = history;
  if (allSteps.some(({ result }) => result.loops > 0 || result.countToInfinity)) return 'misplaced-address';
  if (history.wasTrueSinceConvergence(hasSlowLink)) return 'misplaced-address';
  const { bridges } = step.window.conditions.lab;
  const movedBridges = bridges.filter(
    ({ name, config }) => tunnelsPerVlanBpdus(config) && bridgesOfOpenedPorts(history).includes(name),
  );
  return movedBridges.length > 0 && bridges.some(({ config }) => isPerVlan(config.protocol)) ? 'tunnel-moved' : null;
}

/**
 * On fast links, each port that starts forwarding can duplicate only the one probe packet that is in flight. More
 * duplicates than that have no known cause.
 */
export function causeOfDuplicates(history: StepHistory, duplicates: number): Cause | null {
  return history.wasTrueSinceConvergence(hasSlowLink) || duplicates <= bridgesOfOpenedPorts(history).length
    ? 'frames-in-flight'
    : null;
}

/** Returns the bridge's name for each port that started forwarding since the network last converged. */
function bridgesOfOpenedPorts({ stepsSinceConvergence }: StepHistory): string[] {
  return stepsSinceConvergence
    .flatMap(({ window }) => window.events)
    .flatMap((event) => (event.type === 'port' && event.state === 'forwarding' ? event.node : []));
}

function hasSlowLink(conditions: Conditions): boolean {
  return conditions.lab.links.some((link) =>
    linkCondition(conditions, link).impairments.some(({ delayMs, reorder }) => delayMs || reorder),
  );
}

/** Whether the bridge floods per-VLAN BPDUs as ordinary multicast frames, instead of processing them. */
function tunnelsPerVlanBpdus({ protocol, mst }: BridgeConfig): boolean {
  return !isPerVlan(protocol) && !(protocol === 'mstp' && mst.pvstSimulation);
}

/**
 * Finds the cause of a loop over a one-way link. Loop guard acts only when a port's information ages out. If that
 * happened on a port with loop guard, the loop should have been prevented, so it has no known cause.
 */
function causeOfOneWayLoop(history: StepHistory, oneWayLinks: Link[], loop: LoopResult): Cause | null {
  const { conditions, startMs } = history.step.window;
  const agedOutEnds = oneWayLinks
    .flatMap((link) => nonReceivingEnds(conditions, link, loop).map((end) => ({ end, link })))
    .filter(({ end, link }) => hasAgedOut(history, link, end, loop.vlan, startMs + loop.startMs));
  if (agedOutEnds.length === 0) return 'deaf-port';
  const isGuarded = ({ node, port }: Endpoint): boolean => {
    const bridge = nodeOf(conditions.lab, node);
    return bridge.kind === 'bridge' && portOf(bridge, port).loopGuard;
  };
  return agedOutEnds.some(({ end }) => isGuarded(end)) ? null : 'one-way-link';
}

/**
 * Returns the ports on the loop that receive nothing because of a one-way link: the end that can only send or, if that
 * end is a hub, the ports on that hub.
 */
function nonReceivingEnds(conditions: Conditions, link: Link, { ports }: LoopResult): Endpoint[] {
  const end = link.ends[delivers(conditions, link, 0) ? 0 : 1];
  if (nodeOf(conditions.lab, end.node).kind !== 'hub') return [end];
  return linksOf(conditions.lab, end.node)
    .map(({ link, side }) => link.ends[otherSide(side)])
    .filter(({ text }) => ports.includes(text));
}

/** Whether the port's information aged out while the link was one-way, and the port has been up ever since. */
function hasAgedOut(
  { allSteps }: StepHistory,
  link: Link,
  end: Endpoint,
  vlan: number | null,
  untilMs: number,
): boolean {
  const steps = allSteps.slice(allSteps.findLastIndex(({ window }) => !isOneWay(window.conditions, link)) + 1);
  const bridge = steps[0] && nodeOf(steps[0].window.conditions.lab, end.node);
  if (bridge?.kind !== 'bridge') return false;
  const tree = isPerVlan(bridge.config.protocol) ? treeOfVlan(bridge.config, vlan ?? 1) : 0;
  const last = steps
    .flatMap(({ window }) => window.events)
    .filter((event) => event.node === end.node && event.atMs <= untilMs + ROUNDING_MS)
    .findLast(
      (event) =>
        (event.type === 'port' && event.port === end.port && event.role === 'disabled') ||
        (event.type === 'note' && event.port === end.port && event.tree === tree && event.note === 'info-aged-out'),
    );
  return last?.type === 'note';
}

/**
 * Whether nothing on the cycle can break it, because none of its bridges runs a spanning tree for the VLAN, or one of
 * its ports filters BPDUs.
 */
function hasNoProtection({ lab }: Conditions, cycle: Link[], vlan: number | null): boolean {
  const ports = cycle
    .flatMap(({ ends }) => ends)
    .flatMap(({ node, port }) => {
      const bridge = nodeOf(lab, node);
      if (bridge.kind !== 'bridge') return [];
      const runsTree = vlan === null || treeOfVlan(bridge.config, vlan) !== null;
      return {
        runsTree,
        filtersBpdus: portOf(bridge, port).bpduFilter || (!runsTree && bridge.config.bpdus === 'drop'),
      };
    });
  return ports.every(({ runsTree }) => !runsTree) || ports.some(({ filtersBpdus }) => filtersBpdus);
}

/**
 * Whether this is a brief loop in one VLAN through both per-VLAN and standard bridges. Such a loop ends when the first
 * per-VLAN BPDUs have been tunnelled through the standard bridges.
 */
function isEndedByTunnelledBpdus({ lab }: Conditions, cycle: Link[], { vlan, durationMs }: LoopResult): boolean {
  const configs = lab.bridges
    .filter(({ name }) => cycle.some(({ ends }) => ends.some(({ node }) => node === name)))
    .map(({ config }) => config);
  const isMixed = configs.some(({ protocol }) => isPerVlan(protocol)) && configs.some(tunnelsPerVlanBpdus);
  return vlan !== 1 && isMixed && durationMs <= 2 * labTimes(lab).helloMs;
}

function isOneWay(conditions: Conditions, link: Link): boolean {
  return delivers(conditions, link, 0) !== delivers(conditions, link, 1);
}

function isLossy(conditions: Conditions, link: Link): boolean {
  return linkCondition(conditions, link).impairments.some(({ loss, corrupt }) => loss || corrupt);
}

/** Whether the step made the link deliver frames again while its carrier stayed up. */
function wasRestoredSilently({ before, conditions }: MeasuredStep['window'], link: Link): boolean {
  const passes = (each: Conditions): boolean => delivers(each, link, 0) && delivers(each, link, 1);
  return hasCarrier(before, link) && !passes(before) && passes(conditions);
}

function isTooDeep(conditions: Conditions): boolean {
  const prediction = predict(conditions);
  return prediction.kind === 'unpredictable' && prediction.cause === 'depth';
}
