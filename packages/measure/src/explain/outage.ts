// Finds the waits that made up one probe's outage. The timeline holds the step's events, and a route is the links and
// ports between the probe's two hosts. An external is a cable to real equipment outside the lab.
import type { PortRoleAndState } from '@stplab/node/model';
import { linkCondition, nodeOf, type Probe } from '@stplab/topology';
import type { LabEvent } from '../events.ts';
import type { Span } from '../probe-tally.ts';
import { resolutionOf } from '../quality.ts';
import type { ProbeResult } from '../result.ts';
import { chainTo, type Moment, portWait, type Wait } from './chain.ts';
import { findRoute, type Route } from './route.ts';
import { isAllowedToForward, type Timeline } from './timeline.ts';

/** The longest interval at which a host retries an unanswered ARP request. */
const LONGEST_ARP_RETRY_MS = 1000;

export interface ProbeOutage extends Span {
  probe: Probe;
  result: ProbeResult;
  isBoot: boolean;
}

const forwards = ({ state }: PortRoleAndState): boolean => state === 'forwarding';

function waitOutsideLab(untilMs: number): Wait {
  return { kind: 'outside', untilMs, where: null, text: 'on a path outside the lab, which stplab cannot observe' };
}

/**
 * Returns the waits that make up an outage: first those that kept the probe's path blocked, then any that went on after
 * the path had opened.
 */
export function outageWaits(timeline: Timeline, outage: ProbeOutage): Wait[] {
  const { probe, result, fromMs, toMs } = outage;
  // The packet that ended the outage may have passed a port that was still blocked when the packet was sent.
  const timesMs = result.reachable
    ? [toMs, toMs + (result.roundTripMs?.min ?? 0), toMs + (result.roundTripMs?.max ?? 0)]
    : [toMs];
  for (const atMs of timesMs) {
    const route = findRoute(timeline, probe, atMs, forwards);
    if (!route) continue;
    const opening = lastOpening(timeline, route, atMs);
    const openMs = Math.max(opening?.atMs ?? timeline.window.startMs, fromMs);
    return [...chainTo(timeline, opening, fromMs), ...waitsOnOpenRoute(timeline, outage, route, openMs)];
  }
  return waitsOnBlockedRoute(timeline, outage);
}

/** Returns the moment at which the last port or link on the route opened. */
function lastOpening(timeline: Timeline, { ports, links }: Route, untilMs: number): Moment | null {
  const openings: Moment[] = ports.flatMap((treePort) => {
    const atMs = timeline.sinceWhen(treePort, untilMs, forwards);
    return atMs === null ? [] : { ...treePort, atMs };
  });
  for (const { index, ends } of links) {
    for (const { node } of ends) {
      const event = timeline.lastEvent(node, untilMs, (each) => each.type === 'link' && each.end >> 1 === index);
      if (event) openings.push({ node, tree: 0, port: null, atMs: event.atMs });
    }
  }
  return openings.sort((one, other) => other.atMs - one.atMs)[0] ?? null;
}

function waitsOnBlockedRoute(timeline: Timeline, { probe, fromMs, toMs }: ProbeOutage): Wait[] {
  const isBlocked = (status?: PortRoleAndState): status is PortRoleAndState =>
    status !== undefined && !forwards(status);
  const route =
    findRoute(timeline, probe, toMs, isAllowedToForward) ??
    findRoute(timeline, probe, toMs, (status) => isAllowedToForward(status) || status.blockedBy !== undefined) ??
    findRoute(timeline, probe, toMs, ({ role }) => role !== 'disabled');
  for (const treePort of route?.ports ?? []) {
    const status = timeline.portAt(treePort, toMs);
    if (!isBlocked(status)) continue;
    const { wait, startedBy } = portWait(timeline, treePort, status, toMs);
    return [...chainTo(timeline, startedBy, fromMs), { ...wait, untilMs: toMs }];
  }
  if (probe.toHost !== null && timeline.lab.externals.length > 1) return [waitOutsideLab(toMs)];
  return [
    { kind: 'no-path', untilMs: toMs, where: null, text: `with no working path from ${probe.from} to ${probe.to}` },
  ];
}

function waitsOnOpenRoute(timeline: Timeline, outage: ProbeOutage, route: Route, openMs: number): Wait[] {
  const { window } = timeline;
  const { probe, result, toMs: untilMs } = outage;
  const nextProbe: Wait = { kind: 'probe', untilMs, where: null, text: 'until the next probe' };
  const slackMs = resolutionOf(result) + (result.roundTripMs?.mean ?? 0);
  const lossyLink = route.links.find((link) =>
    linkCondition(window.conditions, link).impairments.some(
      ({ loss, corrupt, rateBitsPerS }) => loss || corrupt || rateBitsPerS,
    ),
  );
  const loop = window.loops.find(({ fromMs, toMs }) => fromMs < untilMs && (toMs ?? Infinity) > openMs);
  if (result.reachable && untilMs - openMs <= slackMs && (openMs > outage.fromMs || !(lossyLink ?? loop)))
    return [nextProbe];

  const removesStaleEntry = (event: LabEvent): boolean => removesStaleAddress(timeline, probe, route, event);
  const [removal] = [...new Set(route.ports.map(({ node }) => node))]
    .flatMap((node) => timeline.lastEvent(node, untilMs + slackMs - resolutionOf(result), removesStaleEntry) ?? [])
    .sort((one, other) => other.atMs - one.atMs);
  if (removal && result.reachable && removal.atMs > Math.max(openMs, untilMs - slackMs)) {
    const where = timeline.portText({ node: removal.node, port: 'port' in removal ? removal.port : 0 });
    const text = `until a stale address entry for ${where} ${removal.type === 'flush' ? 'was flushed' : 'aged out'}`;
    return [{ kind: 'stale-addresses', untilMs: removal.atMs, where, text }, nextProbe];
  }
  if (loop) return [{ kind: 'loop', untilMs, where: null, text: 'while a loop corrupted the address tables' }];
  if (lossyLink) return [{ kind: 'link-loss', untilMs, where: null, text: `while ${lossyLink.text} lost frames` }];
  if (outage.isBoot && untilMs - openMs <= LONGEST_ARP_RETRY_MS + slackMs) {
    return [{ ...nextProbe, text: `until ${probe.from}'s next ARP request was answered` }];
  }
  if (probe.toHost === null) return [waitOutsideLab(untilMs)];
  const dummyMulticasts = window.events.findLast(
    (event) => event.type === 'note' && event.note === 'dummy-multicasts' && event.atMs === openMs,
  );
  if (dummyMulticasts) {
    const where = dummyMulticasts.node;
    return [
      {
        kind: 'stale-addresses',
        untilMs,
        where,
        text: `while ${where}'s dummy multicasts corrected the address tables`,
      },
    ];
  }
  // Every port forwards and no link drops frames. After a change of route, only stale address tables can be the cause.
  if (result.reachable && openMs <= outage.fromMs && openMs > window.startMs + slackMs) {
    return [{ kind: 'unexplained', untilMs, where: null, text: 'that no event explains, although the path was open' }];
  }
  const text = 'while an address table still pointed to the old path, although the new one was open';
  return [{ kind: 'stale-addresses', untilMs, where: null, text }];
}

/**
 * Whether the event removed an address entry that pointed to the wrong port. Fast ageing also removes correct entries,
 * but those did not delay any probe.
 */
function removesStaleAddress({ lab }: Timeline, probe: Probe, { ports }: Route, event: LabEvent): boolean {
  if (event.type !== 'address-aged') return event.type === 'flush';
  const [towardsSender, towardsTarget] = ports.filter(({ node }) => node === event.node);
  const sender = nodeOf(lab, probe.from);
  const correctPort = sender.kind === 'host' && sender.mac === event.mac ? towardsSender : towardsTarget;
  return event.port !== correctPort?.port;
}
