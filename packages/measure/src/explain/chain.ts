// Explains when a change happened by tracing its causes backwards: each change ended a wait, and an earlier change
// started that wait. The timeline holds the step's events. A note is an event in which a port reports something other
// than its role or state, such as that its information aged out.
import {
  type BridgeConfig,
  isClassic,
  isPerVlan,
  type PortNote,
  type PortRoleAndState,
  type TreeId,
} from '@stplab/node/model';
import { nodeOf } from '@stplab/topology';
import type { EventOf, LabEvent } from '../events.ts';
import type { CauseKind } from './explanation.ts';
import { isAllowedToForward, type Timeline, type TreePort } from './timeline.ts';

/** One wait in a chain of causes. It starts when the previous wait ends. */
export interface Wait {
  kind: CauseKind;
  untilMs: number;
  /** The port or bridge at which the wait happened, or null if there is no single place. */
  where: string | null;
  /** A phrase that is meant to follow the wait's duration. */
  text: string;
}

/** A change at a bridge whose timing is to be explained. If `port` is set, the change is that port's. */
export interface Moment {
  node: string;
  tree: TreeId;
  port: number | null;
  atMs: number;
}

/** A wait, and the moment that started it. `startedBy` is null if the wait started at or before the fault. */
interface Cause {
  wait: Omit<Wait, 'untilMs'>;
  startedBy: Moment | null;
}

/** Traces causes backwards from the moment `last` to `fromMs`. Returns the waits, earliest first. */
export function chainTo(timeline: Timeline, last: Moment | null, fromMs: number): Wait[] {
  const waits: Wait[] = [];
  for (let moment = last; moment && moment.atMs > fromMs;) {
    const { wait, startedBy }: Cause =
      causeInPortTimer(timeline, moment) ??
      causeInUplinkFastDelay(timeline, moment) ??
      causeAtBridge(timeline, moment) ??
      causeInReceivedBpdu(timeline, moment);
    waits.push({ ...wait, untilMs: moment.atMs });
    moment = startedBy && startedBy.atMs < moment.atMs ? startedBy : null;
  }
  return waits.reverse();
}

/** Returns the reason that a port is not forwarding at `atMs`, and the moment since which that reason has applied. */
export function portWait(timeline: Timeline, treePort: TreePort, status: PortRoleAndState, atMs: number): Cause {
  const { role, state, blockedBy } = status;
  const where = timeline.portText(treePort);
  const sinceMs = timeline.sinceWhen(
    treePort,
    atMs,
    (other) =>
      other.state === state &&
      other.blockedBy === blockedBy &&
      isAllowedToForward(other) === isAllowedToForward(status),
  );
  const startedBy = sinceMs === null ? null : { ...treePort, atMs: sinceMs };
  if (blockedBy) return { wait: { kind: 'guard', where, text: `while ${blockedBy} blocked ${where}` }, startedBy };
  if (state === 'listening' || state === 'learning') {
    return { wait: { kind: state, where, text: `${state} at ${where}` }, startedBy };
  }
  if (isAllowedToForward(status)) {
    return { wait: { kind: 'discarding', where, text: `discarding at ${where}, with no agreement` }, startedBy };
  }
  return {
    wait: { kind: 'no-path', where, text: `while ${where} stayed ${role}, and no other path opened` },
    startedBy,
  };
}

/** Explains a port change by one of the port's own timers expiring, or by a guard releasing the port. */
function causeInPortTimer(timeline: Timeline, { node, tree, port, atMs }: Moment): Cause | null {
  if (port === null) return null;
  const treePort = { node, tree, port };
  const change = timeline
    .eventsAt(node, atMs)
    .findLast((event) => event.type === 'port' && event.port === port && event.tree === tree);
  if (change?.type !== 'port' || !isAllowedToForward(change)) return null;
  for (const before of timeline.portHistory(treePort, atMs)) {
    if (before.atMs === atMs) continue;
    const waitedForTimer =
      isAllowedToForward(before) && before.state !== change.state && ['timer', 'auto-edge'].includes(change.cause);
    if (!waitedForTimer && !before.blockedBy) return null;
    const cause = portWait(timeline, treePort, before, before.atMs ?? -Infinity);
    if (change.cause !== 'auto-edge') return cause;
    const { where } = cause.wait;
    return {
      ...cause,
      wait: { kind: 'edge-delay', where, text: `until ${where} became an edge port, having received no BPDU` },
    };
  }
  return null;
}

/**
 * Explains a change by the delay before UplinkFast returns to a restored uplink, which is 2 × forward delay + 5 s. If
 * UplinkFast moved the root port although no link went down, that delay has just ended for a better uplink.
 */
function causeInUplinkFastDelay(timeline: Timeline, { node, tree, atMs }: Moment): Cause | null {
  const changes = timeline
    .eventsAt(node, atMs)
    .filter((event) => event.type === 'port')
    .filter((event) => event.tree === tree);
  const uplink = changes.find(({ cause, state }) => cause === 'uplinkfast' && state === 'forwarding');
  if (!uplink || changes.some(({ role }) => role === 'disabled')) return null;
  const upMs = timeline.sinceWhen(uplink, atMs, ({ role }) => role !== 'disabled');
  const where = timeline.portText(uplink);
  const wait = { kind: 'guard', where, text: `until UplinkFast let ${where} take over again` } as const;
  return { wait, startedBy: upMs === null ? null : { node, tree, port: null, atMs: upMs } };
}

/**
 * Explains a change by something at the bridge itself: stored information ageing out, the answer to BackboneFast's root
 * link query, a change of configuration or a change of carrier.
 */
function causeAtBridge(timeline: Timeline, { node, tree, atMs }: Moment): Cause | null {
  const eventsNow = timeline.eventsAt(node, atMs);
  const findNote = (note: PortNote): EventOf<'note'> | undefined =>
    eventsNow.filter((event) => event.type === 'note').find((event) => event.note === note && event.tree === tree);

  const agedOutNote = findNote('info-aged-out');
  // 'info-aged-out' means that stored information expired. With 'info-too-old' beside it, a BPDU has just arrived that
  // was already too old to use, so the cause is that BPDU and not a timer.
  if (agedOutNote && !findNote('info-too-old')) {
    const where = timeline.portText(agedOutNote);
    const wait = { kind: 'ageing', where, text: `until ${where}'s stored information aged out` } as const;
    const lifeMs = rapidInfoLifeMs(timeline, agedOutNote);
    return { wait, startedBy: lifeMs === null ? null : { node, tree, port: agedOutNote.port, atMs: atMs - lifeMs } };
  }
  const query =
    findNote('rlq-expired-info') && !findNote('inferior-ignored') && timeline.lastEvent(node, atMs, isNote('rlq-sent'));
  if (query) {
    const wait = {
      kind: 'root-link-query',
      where: node,
      text: `until ${node}'s root link query was answered`,
    } as const;
    return { wait, startedBy: { node, tree, port: null, atMs: query.atMs } };
  }
  if (eventsNow.some(({ type }) => type === 'configured' || type === 'node')) {
    return {
      wait: { kind: 'propagation', where: node, text: `until the step took effect at ${node}` },
      startedBy: null,
    };
  }
  // On the wall clock, a change of carrier is reported slightly earlier than the protocol's reaction to it.
  const previous = timeline.lastEvent(node, atMs, (event) => event.atMs < atMs);
  const isCausedByCarrier = eventsNow.some((event) => event.type === 'port' && event.cause === 'carrier');
  const link = [...eventsNow, isCausedByCarrier ? previous : undefined].find((event) => event?.type === 'link');
  if (!link) return null;
  const carrierLoss = timeline.lastEvent(
    node,
    atMs,
    (event) => event.type === 'link' && event.end === link.end && !event.up,
  );
  const where = timeline.lab.links[link.end >> 1]?.ends[link.end & 1]?.text ?? node;
  const text = `until ${where} ${link.up ? 'got' : 'lost'} carrier`;
  return { wait: { kind: link.up && carrierLoss ? 'no-path' : 'propagation', where, text }, startedBy: null };
}

/**
 * Returns how long an RSTP or MSTP port keeps received information, which is three of the sender's hello times. Returns
 * null for a classic STP port.
 */
function rapidInfoLifeMs(timeline: Timeline, { node, tree, port }: TreePort): number | null {
  const [receiver, ...senders] = [node, ...timeline.neighbours(node, port).map((end) => end.node)].flatMap((name) => {
    const bridge = nodeOf(timeline.lab, name);
    return bridge.kind === 'bridge' ? bridge.config : [];
  });
  if (!receiver || isClassic(receiver.protocol) || senders.length === 0) return null;
  const helloS = (config: BridgeConfig): number =>
    ((isPerVlan(config.protocol) && config.vlans.find(({ id }) => id === tree)) || config).helloS;
  return 3000 * Math.max(...senders.map(helloS));
}

/**
 * Explains a change by a BPDU. Events do not say which BPDU it was, so its sender is assumed to be the neighbour that
 * most recently had something new to send.
 */
function causeInReceivedBpdu(timeline: Timeline, moment: Moment): Cause {
  const { node, tree, atMs } = moment;
  const eventsNow = timeline.eventsAt(node, atMs);
  const releasedNote = eventsNow.find(isNote('transmit-released'));
  const heldBackNote =
    releasedNote?.type === 'note' &&
    releasedNote.port === moment.port &&
    timeline.lastEvent(node, atMs, isNote('transmit-held', releasedNote.port));
  if (heldBackNote && heldBackNote.atMs < atMs) {
    const where = timeline.portText(releasedNote);
    const wait = { kind: 'hold-count', where, text: `while the transmit limit held back ${where}'s BPDU` } as const;
    return { wait, startedBy: { node, tree, port: null, atMs: heldBackNote.atMs } };
  }

  const [likelySender] = portsInvolved(timeline, moment, eventsNow)
    .flatMap((port) => timeline.neighbours(node, port))
    .flatMap((end) => {
      const event = timeline.lastEvent(
        end.node,
        atMs,
        (each) => each.atMs < atMs && mayTriggerBpdu(each, tree, end.port),
      );
      return event ? { end, event } : [];
    })
    .sort((one, other) => other.event.atMs - one.event.atMs);
  if (!likelySender)
    return { wait: { kind: 'propagation', where: node, text: `until the next BPDU reached ${node}` }, startedBy: null };

  const { end, event } = likelySender;
  const senderEvents = timeline.eventsAt(end.node, event.atMs);
  const wasHeldBack = senderEvents.some(isNote('transmit-released', end.port));
  const startedBy = { node: end.node, tree, port: wasHeldBack ? end.port : null, atMs: event.atMs };
  const isHandshake =
    senderEvents.some(isNote('proposed', end.port)) ||
    eventsNow.some((each) => each.type === 'port' && each.cause === 'agreement');
  return isHandshake
    ? { wait: { kind: 'handshake', where: node, text: `for the handshake between ${end.node} and ${node}` }, startedBy }
    : { wait: { kind: 'propagation', where: node, text: `until ${node} heard from ${end.node}` }, startedBy };
}

/** Returns the ports on which the BPDU may have arrived. */
function portsInvolved(timeline: Timeline, { node, tree, port, atMs }: Moment, eventsNow: LabEvent[]): number[] {
  const ports = eventsNow.filter((event) => event.type === 'port').filter((event) => event.tree === tree);
  if (ports.some((event) => event.port === port && event.cause === 'agreement')) return port === null ? [] : [port];
  const notes = eventsNow.filter((event) => event.type === 'note');
  const bpduNotes = notes.filter(({ note }) => ['agreed', 'inferior-ignored', 'info-too-old'].includes(note));
  const rootPorts = [(event: LabEvent) => event.atMs <= atMs, (event: LabEvent) => event.atMs < atMs].flatMap(
    (isInTime) => {
      const root = timeline.lastEvent(
        node,
        atMs,
        (event) => event.type === 'root' && event.tree === tree && isInTime(event),
      );
      return (
        (root?.type === 'root' ? root : timeline.window.statesAtStart.treesOf(node).get(tree)?.root)?.rootPort ?? []
      );
    },
  );
  return [...new Set([...[...ports, ...bpduNotes].map((event) => event.port), ...rootPorts])];
}

/** Whether the event gave a bridge something new to send on a port, or allowed it to send a BPDU that was held back. */
function mayTriggerBpdu(event: LabEvent, tree: TreeId, port: number): boolean {
  if (event.type === 'root') return event.tree === tree;
  if (event.type === 'port') return event.tree === tree && event.port === port;
  return (
    event.type === 'note' && event.port === port && ['proposed', 'agreed', 'transmit-released'].includes(event.note)
  );
}

function isNote(note: PortNote, port?: number): (event: LabEvent) => boolean {
  return (event) => event.type === 'note' && event.note === note && (port ?? event.port) === event.port;
}
