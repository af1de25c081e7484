import {
  type BridgeConfig,
  isClassic,
  isPerVlan,
  type PortNote,
  type PortStanding,
  type TreeId,
} from '@stplab/node/model';
import { nodeOf } from '@stplab/topology';
import type { EventOf, LabEvent } from '../events.ts';
import type { CauseKind } from './explanation.ts';
import { isActive, type Timeline, type TreePort } from './timeline.ts';

/** One link of a chain. It lasts from the end of the one before. */
export interface Wait {
  kind: CauseKind;
  untilMs: number;
  where: string | null;
  text: string;
}

/** Something that a bridge did. With a port, the question is why that port changed just then. */
export interface Moment {
  node: string;
  tree: TreeId;
  port: number | null;
  atMs: number;
}

/** A wait, and the moment that began it: null if that was the fault, or came before it. */
interface Cause {
  wait: Omit<Wait, 'untilMs'>;
  began: Moment | null;
}

/** Follows cause and effect back from a moment to `fromMs`, and returns the waits in the order of time. */
export function chainTo(timeline: Timeline, last: Moment | null, fromMs: number): Wait[] {
  const waits: Wait[] = [];
  for (let moment = last; moment && moment.atMs > fromMs;) {
    const { wait, began }: Cause =
      portTimer(timeline, moment) ??
      uplinkDelay(timeline, moment) ??
      ownCause(timeline, moment) ??
      news(timeline, moment);
    waits.push({ ...wait, untilMs: moment.atMs });
    moment = began && began.atMs < moment.atMs ? began : null;
  }
  return waits.reverse();
}

/** Why a port does not forward at a time, and the moment since which that has been so. */
export function portWait(timeline: Timeline, place: TreePort, standing: PortStanding, atMs: number): Cause {
  const { role, state, blockedBy } = standing;
  const where = timeline.portText(place);
  const sinceMs = timeline.sinceWhen(
    place,
    atMs,
    (other) => other.state === state && other.blockedBy === blockedBy && isActive(other) === isActive(standing),
  );
  const began = sinceMs === null ? null : { ...place, atMs: sinceMs };
  if (blockedBy) return { wait: { kind: 'guard', where, text: `while ${blockedBy} held ${where}` }, began };
  if (state === 'listening' || state === 'learning') {
    return { wait: { kind: state, where, text: `${state} at ${where}` }, began };
  }
  if (isActive(standing)) {
    return { wait: { kind: 'discarding', where, text: `discarding at ${where}, with no agreement` }, began };
  }
  return { wait: { kind: 'no-path', where, text: `while ${where} stayed ${role}, and no other way opened` }, began };
}

function portTimer(timeline: Timeline, { node, tree, port, atMs }: Moment): Cause | null {
  if (port === null) return null;
  const place = { node, tree, port };
  const change = timeline
    .eventsAt(node, atMs)
    .findLast((event) => event.type === 'port' && event.port === port && event.tree === tree);
  if (change?.type !== 'port' || !isActive(change)) return null;
  for (const before of timeline.portHistory(place, atMs)) {
    if (before.atMs === atMs) continue;
    const waited = isActive(before) && before.state !== change.state && ['timer', 'auto-edge'].includes(change.cause);
    if (!waited && !before.blockedBy) return null;
    const cause = portWait(timeline, place, before, before.atMs ?? -Infinity);
    if (change.cause !== 'auto-edge') return cause;
    const { where } = cause.wait;
    return {
      ...cause,
      wait: { kind: 'edge-delay', where, text: `until ${where}, hearing no BPDU, became an edge port` },
    };
  }
  return null;
}

/** UplinkFast moved the root port with no link going down, so a better uplink had waited out its return delay. */
function uplinkDelay(timeline: Timeline, { node, tree, atMs }: Moment): Cause | null {
  const changes = timeline
    .eventsAt(node, atMs)
    .filter((event) => event.type === 'port')
    .filter((event) => event.tree === tree);
  const uplink = changes.find(({ cause, state }) => cause === 'uplinkfast' && state === 'forwarding');
  if (!uplink || changes.some(({ role }) => role === 'disabled')) return null;
  const upMs = timeline.sinceWhen(uplink, atMs, ({ role }) => role !== 'disabled');
  const where = timeline.portText(uplink);
  const wait = { kind: 'guard', where, text: `until UplinkFast let ${where} take over again` } as const;
  return { wait, began: upMs === null ? null : { node, tree, port: null, atMs: upMs } };
}

/** What moves a bridge other than a BPDU: its timers, its carrier and its configuration. */
function ownCause(timeline: Timeline, { node, tree, atMs }: Moment): Cause | null {
  const instant = timeline.eventsAt(node, atMs);
  const noted = (note: PortNote): EventOf<'note'> | undefined =>
    instant.filter((event) => event.type === 'note').find((event) => event.note === note && event.tree === tree);

  const aged = noted('info-aged-out');
  if (aged && !noted('info-too-old')) {
    const where = timeline.portText(aged);
    const wait = { kind: 'ageing', where, text: `until ${where}'s stored information aged out` } as const;
    const lifeMs = rapidInfoLifeMs(timeline, aged);
    return { wait, began: lifeMs === null ? null : { node, tree, port: aged.port, atMs: atMs - lifeMs } };
  }
  const query =
    noted('rlq-expired-info') && !noted('inferior-ignored') && timeline.lastEvent(node, atMs, isNote('rlq-sent'));
  if (query) {
    const wait = {
      kind: 'root-link-query',
      where: node,
      text: `until ${node}'s root link query was answered`,
    } as const;
    return { wait, began: { node, tree, port: null, atMs: query.atMs } };
  }
  if (instant.some(({ type }) => type === 'configured' || type === 'node')) {
    return { wait: { kind: 'propagation', where: node, text: `until the step took effect at ${node}` }, began: null };
  }
  // On the wall clock a change of carrier is reported a moment before what the protocol makes of it.
  const previous = timeline.lastEvent(node, atMs, (event) => event.atMs < atMs);
  const byCarrier = instant.some((event) => event.type === 'port' && event.cause === 'carrier');
  const link = [...instant, byCarrier ? previous : undefined].find((event) => event?.type === 'link');
  if (!link) return null;
  const wasDown = timeline.lastEvent(
    node,
    atMs,
    (event) => event.type === 'link' && event.end === link.end && !event.up,
  );
  const where = timeline.lab.links[link.end >> 1]?.ends[link.end & 1]?.text ?? node;
  const text = `until ${where} ${link.up ? 'got' : 'lost'} carrier`;
  return { wait: { kind: link.up && wasDown ? 'no-path' : 'propagation', where, text }, began: null };
}

/** A rapid port keeps what it heard for three of the sender's hello times. Null for a classic port. */
function rapidInfoLifeMs(timeline: Timeline, { node, tree, port }: TreePort): number | null {
  const [own, ...senders] = [node, ...timeline.neighbours(node, port).map((end) => end.node)].flatMap((name) => {
    const bridge = nodeOf(timeline.lab, name);
    return bridge.kind === 'bridge' ? bridge.config : [];
  });
  if (!own || isClassic(own.protocol) || senders.length === 0) return null;
  const helloS = (config: BridgeConfig): number =>
    ((isPerVlan(config.protocol) && config.vlans.find(({ id }) => id === tree)) || config).helloS;
  return 3000 * Math.max(...senders.map(helloS));
}

/** A BPDU moved the bridge. Its sender is taken to be the neighbour that last had something to tell. */
function news(timeline: Timeline, moment: Moment): Cause {
  const { node, tree, atMs } = moment;
  const instant = timeline.eventsAt(node, atMs);
  const released = instant.find(isNote('transmit-released'));
  const held =
    released?.type === 'note' &&
    released.port === moment.port &&
    timeline.lastEvent(node, atMs, isNote('transmit-held', released.port));
  if (held && held.atMs < atMs) {
    const where = timeline.portText(released);
    const wait = { kind: 'hold-count', where, text: `while the transmit limit held back ${where}'s BPDU` } as const;
    return { wait, began: { node, tree, port: null, atMs: held.atMs } };
  }

  const [sent] = portsInvolved(timeline, moment, instant)
    .flatMap((port) => timeline.neighbours(node, port))
    .flatMap((end) => {
      const event = timeline.lastEvent(end.node, atMs, (each) => each.atMs < atMs && mayBeTold(each, tree, end.port));
      return event ? { end, event } : [];
    })
    .sort((one, other) => other.event.atMs - one.event.atMs);
  if (!sent)
    return { wait: { kind: 'propagation', where: node, text: `until the next BPDU reached ${node}` }, began: null };

  const { end, event } = sent;
  const told = timeline.eventsAt(end.node, event.atMs);
  const wasHeld = told.some(isNote('transmit-released', end.port));
  const began = { node: end.node, tree, port: wasHeld ? end.port : null, atMs: event.atMs };
  const shakes =
    told.some(isNote('proposed', end.port)) ||
    instant.some((each) => each.type === 'port' && each.cause === 'agreement');
  return shakes
    ? { wait: { kind: 'handshake', where: node, text: `for the handshake between ${end.node} and ${node}` }, began }
    : { wait: { kind: 'propagation', where: node, text: `until ${node} heard from ${end.node}` }, began };
}

/** The ports on which the BPDU can have come. */
function portsInvolved(timeline: Timeline, { node, tree, port, atMs }: Moment, instant: LabEvent[]): number[] {
  const ports = instant.filter((event) => event.type === 'port').filter((event) => event.tree === tree);
  if (ports.some((event) => event.port === port && event.cause === 'agreement')) return port === null ? [] : [port];
  const notes = instant.filter((event) => event.type === 'note');
  const heard = notes.filter(({ note }) => ['agreed', 'inferior-ignored', 'info-too-old'].includes(note));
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
  return [...new Set([...[...ports, ...heard].map((event) => event.port), ...rootPorts])];
}

/** Whether the event gave a bridge something new to send on a port, or let it send. */
function mayBeTold(event: LabEvent, tree: TreeId, port: number): boolean {
  if (event.type === 'root') return event.tree === tree;
  if (event.type === 'port') return event.tree === tree && event.port === port;
  return (
    event.type === 'note' && event.port === port && ['proposed', 'agreed', 'transmit-released'].includes(event.note)
  );
}

function isNote(note: PortNote, port?: number): (event: LabEvent) => boolean {
  return (event) => event.type === 'note' && event.note === note && (port ?? event.port) === event.port;
}
