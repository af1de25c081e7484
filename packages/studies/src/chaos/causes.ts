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
import { Cycle, ROUNDING_MS } from './transients.ts';

/** The known ways in which the protocols themselves fail. Each is claimed only on evidence from the run. */
export const CAUSES = {
  'no-protocol': 'Nothing on the cycle can block it: its bridges run no protocol there, or filter BPDUs.',
  'one-way-link':
    'A port that no longer hears BPDUs forwards, though frames still leave by it. Loop guard prevents this.',
  'deaf-port':
    'A port behind a one-way link forwards, and never had BPDUs to miss: it was designated already, or came up after the fault. Loop guard cannot see this; it takes UDLD or bridge assurance.',
  'lost-bpdus': 'So many BPDUs were lost that stored information aged out.',
  'silent-restore': 'Both ends came to forward while the path was silent, and it came back with no change of carrier.',
  'tunnel-opened':
    'Per-VLAN BPDUs cross a standard bridge only while it forwards. When it began to, the ports beyond were forwarding already.',
  'tunnel-moved':
    'A standard bridge changed the path by which it carries the VLANs. Per-VLAN bridges flush only VLAN 1 at its topology change.',
  'new-root':
    'A bridge became the root, and its old root port went on forwarding. The handshake came round by another way before a BPDU had crossed that link.',
  'crossed-agreements':
    'The two ends of a link each agreed to the other, changed their minds, and then opened on the agreement that was under way.',
  'old-master':
    "An MST region's way to the root moved, and an instance opened before the news had reached the master port that had to give way.",
  'late-fall-back': 'A classic bridge cannot read RST BPDUs, and a rapid port that it faces had yet to fall back.',
  'stale-root': 'Information about a root that was gone, or out of reach, went round a cycle until it aged out.',
  'misplaced-address':
    'From a loop, a count to infinity or a frame on a slow link, a bridge learnt a host on the wrong port, and no topology change followed to flush it.',
  'frames-in-flight': 'The tree changed while a flooded frame was still on its way.',
  'too-deep': 'The network is deeper than max age or max hops allows.',
} as const;
export type Cause = keyof typeof CAUSES;

/** A step, and the steps that led to it. */
export class History {
  readonly all: MeasuredStep[];
  /** Those since the network last converged, this one included. */
  readonly unsettled: MeasuredStep[];

  constructor(
    readonly earlier: readonly MeasuredStep[],
    readonly step: MeasuredStep,
  ) {
    this.all = [...earlier, step];
    this.unsettled = this.all.slice(earlier.findLastIndex(({ result }) => result.converged) + 1);
  }

  /** Whether it held at any time since the network last converged. */
  recently(holds: (conditions: Conditions) => boolean): boolean {
    return this.unsettled.some(({ window }) => holds(window.before) || holds(window.conditions));
  }
}

export function causeOfLoop(history: History, loop: LoopResult): Cause | null {
  const { conditions } = history.step.window;
  const cycle = conditions.lab.links.filter(({ ends }) => ends.every(({ text }) => loop.ports.includes(text)));
  const onCycle = (holds: (conditions: Conditions, link: Link) => boolean): boolean =>
    history.recently((each) => cycle.some((link) => holds(each, link)));
  if (isUnguarded(conditions, cycle, loop.vlan)) return 'no-protocol';
  const oneWay = cycle.filter((link) => isOneWay(conditions, link));
  if (oneWay.length > 0) return causeOfOneWayLoop(history, oneWay, loop);
  if (history.unsettled.some(({ window }) => cycle.some((link) => cameBackSilently(window, link))))
    return 'silent-restore';
  if (isMendedTunnel(conditions, cycle, loop)) return 'tunnel-opened';
  if (onCycle(isLossy)) return 'lost-bpdus';
  if (history.unsettled.some(({ result }) => result.countToInfinity)) return 'stale-root';
  return causeOfTransient(new Cycle(history.step, loop)) ?? (history.recently(isTooDeep) ? 'too-deep' : null);
}

function causeOfTransient(cycle: Cycle): Cause | null {
  if (cycle.hasNewRoot) return 'new-root';
  if (cycle.hasCrossedAgreements) return 'crossed-agreements';
  if (cycle.hasOldMaster) return 'old-master';
  if (cycle.isRootless) return 'stale-root';
  return cycle.awaitedFallBack ? 'late-fall-back' : null;
}

export function causeOfDisorder({ step }: History): Cause | null {
  const { conditions } = step.window;
  if (conditions.lab.links.some((link) => isLossy(conditions, link))) return 'lost-bpdus';
  if (conditions.lab.links.some((link) => isOneWay(conditions, link))) return 'one-way-link';
  return isTooDeep(conditions) ? 'too-deep' : null;
}

export function causeOfUnreachable(history: History): Cause | null {
  const { all, step } = history;
  if (all.some(({ result }) => result.loops > 0 || result.countToInfinity)) return 'misplaced-address';
  if (history.recently(hasSlowLink)) return 'misplaced-address';
  const { bridges } = step.window.conditions.lab;
  const moved = bridges.filter(({ name, config }) => tunnels(config) && openings(history).includes(name));
  return moved.length > 0 && bridges.some(({ config }) => isPerVlan(config.protocol)) ? 'tunnel-moved' : null;
}

/** On quick links, a port that opens can catch only the one probe that is under way. */
export function causeOfDuplicates(history: History, duplicates: number): Cause | null {
  return history.recently(hasSlowLink) || duplicates <= openings(history).length ? 'frames-in-flight' : null;
}

/** The bridge of each port that came to forward since the network last converged. */
function openings({ unsettled }: History): string[] {
  return unsettled
    .flatMap(({ window }) => window.events)
    .flatMap((event) => (event.type === 'port' && event.state === 'forwarding' ? event.node : []));
}

function hasSlowLink(conditions: Conditions): boolean {
  return conditions.lab.links.some((link) =>
    linkCondition(conditions, link).impairments.some(({ delayMs, reorder }) => delayMs || reorder),
  );
}

/** Whether it passes per-VLAN BPDUs on as multicast. */
function tunnels({ protocol, mst }: BridgeConfig): boolean {
  return !isPerVlan(protocol) && !(protocol === 'mstp' && mst.pvstSimulation);
}

/** Loop guard acts only when a port's information ages out. A loop through a guarded port that did so has no excuse. */
function causeOfOneWayLoop(history: History, oneWay: Link[], loop: LoopResult): Cause | null {
  const { conditions, startMs } = history.step.window;
  const starved = oneWay
    .flatMap((link) => deafEnds(conditions, link, loop).map((end) => ({ end, link })))
    .filter(({ end, link }) => hasAgedOut(history, link, end, loop.vlan, startMs + loop.startMs));
  if (starved.length === 0) return 'deaf-port';
  const isGuarded = ({ node, port }: Endpoint): boolean => {
    const bridge = nodeOf(conditions.lab, node);
    return bridge.kind === 'bridge' && portOf(bridge, port).loopGuard;
  };
  return starved.some(({ end }) => isGuarded(end)) ? null : 'one-way-link';
}

/** The loop's ports that a one-way link keeps from hearing: the end that only sends, or those on the hub there. */
function deafEnds(conditions: Conditions, link: Link, { ports }: LoopResult): Endpoint[] {
  const end = link.ends[delivers(conditions, link, 0) ? 0 : 1];
  if (nodeOf(conditions.lab, end.node).kind !== 'hub') return [end];
  return linksOf(conditions.lab, end.node)
    .map(({ link, side }) => link.ends[otherSide(side)])
    .filter(({ text }) => ports.includes(text));
}

/** Whether the port's information aged out while the link was one-way, and the port has been up ever since. */
function hasAgedOut({ all }: History, link: Link, end: Endpoint, vlan: number | null, untilMs: number): boolean {
  const steps = all.slice(all.findLastIndex(({ window }) => !isOneWay(window.conditions, link)) + 1);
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

function isUnguarded({ lab }: Conditions, cycle: Link[], vlan: number | null): boolean {
  const ports = cycle
    .flatMap(({ ends }) => ends)
    .flatMap(({ node, port }) => {
      const bridge = nodeOf(lab, node);
      if (bridge.kind !== 'bridge') return [];
      const runs = vlan === null || treeOfVlan(bridge.config, vlan) !== null;
      return { runs, filters: portOf(bridge, port).bpduFilter || (!runs && bridge.config.bpdus === 'drop') };
    });
  return ports.every(({ runs }) => !runs) || ports.some(({ filters }) => filters);
}

/** A VLAN's loop through both kinds of bridge, which the first BPDUs through the tunnel ended. */
function isMendedTunnel({ lab }: Conditions, cycle: Link[], { vlan, durationMs }: LoopResult): boolean {
  const configs = lab.bridges
    .filter(({ name }) => cycle.some(({ ends }) => ends.some(({ node }) => node === name)))
    .map(({ config }) => config);
  const isMixed = configs.some(({ protocol }) => isPerVlan(protocol)) && configs.some(tunnels);
  return vlan !== 1 && isMixed && durationMs <= 2 * labTimes(lab).helloMs;
}

function isOneWay(conditions: Conditions, link: Link): boolean {
  return delivers(conditions, link, 0) !== delivers(conditions, link, 1);
}

function isLossy(conditions: Conditions, link: Link): boolean {
  return linkCondition(conditions, link).impairments.some(({ loss, corrupt }) => loss || corrupt);
}

function cameBackSilently({ before, conditions }: MeasuredStep['window'], link: Link): boolean {
  const passes = (each: Conditions): boolean => delivers(each, link, 0) && delivers(each, link, 1);
  return hasCarrier(before, link) && !passes(before) && passes(conditions);
}

function isTooDeep(conditions: Conditions): boolean {
  const prediction = predict(conditions);
  return prediction.kind === 'unpredictable' && prediction.doubt === 'depth';
}
