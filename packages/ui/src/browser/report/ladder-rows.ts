// This file chooses the rows of the ladder diagram, which is a sequence diagram of the BPDUs between nodes. A replay is
// the record of one run, and its `plan` lists the lab's nodes and links.
import { farEnd } from '@stplab/measure/model';
import { isPerVlan } from '@stplab/protocol/model';
import type { Endpoint } from '@stplab/topology';
import { bridgeIdPriority, type ProtocolFrame } from '@stplab/wire';
import type { Replay, ReplayedStep, SentBpdu } from '../../report/data.ts';
import type { LabState } from '../model/lab-state.ts';
import { treeAt, type TreeChoice } from '../model/tree-choice.ts';
import { BPDU_KINDS, flagNames } from '../panels/bpdu.tsx';
import { labStateAfter, type StepEvent } from './step-events.ts';

/** A BPDU that was sent over a link, drawn as an arrow. Its time is relative to the start of the step. */
export interface BpduArrow extends Pick<SentBpdu, 'number' | 'atMs' | 'isRepeat'> {
  from: Endpoint;
  to: Endpoint;
  frame: ProtocolFrame;
  /** Whether a black hole dropped the BPDU. */
  wasDropped: boolean;
}

/** A row of the ladder diagram: a BPDU, or an event at one node. */
export type LadderRow = BpduArrow | StepEvent;

export function isBpduArrow(row: LadderRow): row is BpduArrow {
  return 'frame' in row;
}

export function nodesOf(row: LadderRow): string[] {
  return isBpduArrow(row) ? [row.from.node, row.to.node] : [row.event.node];
}

/** Returns the BPDUs of the chosen tree and the events that cause them or follow from them, in order of time. */
export function ladderRowsOf(
  replay: Replay,
  step: ReplayedStep,
  treeChoice: TreeChoice,
  stepEvents: readonly StepEvent[],
): LadderRow[] {
  const { plan, events, bpdus } = replay;
  const labState = labStateAfter(replay, 0);
  // The ID of a link end is twice the link's index, plus the side (0 or 1).
  const endOf = (end: number): Endpoint | undefined => plan.links[end >> 1]?.ends[end & 1];
  let eventCount = 0;
  const arrows = step.frames.flatMap(({ end, bpdu, ...sent }): BpduArrow[] => {
    for (let next = events[eventCount]; next && next.atMs <= sent.atMs; next = events[++eventCount])
      labState.follow(next);
    const [from, to, frame] = [endOf(end), endOf(farEnd(end)), bpdus[bpdu]];
    if (!from || !to || !frame || !isForChosenTree(labState, treeChoice, from, frame)) return [];
    return [
      { ...sent, atMs: sent.atMs - step.startMs, from, to, frame, wasDropped: labState.ends.get(end)?.silent === true },
    ];
  });
  const hosts = new Set(plan.hosts.map(({ name }) => name));
  const hostLinkEnds = new Set(
    plan.links.flatMap(({ ends }) => (ends.some(({ node }) => hosts.has(node)) ? ends.map(({ text }) => text) : [])),
  );
  const shownEvents = stepEvents.filter(
    ({ event, who }) =>
      belongsOnLadder(event) && !hosts.has(event.node) && !(event.type === 'note' && hostLinkEnds.has(who)),
  );
  return [...shownEvents, ...arrows].sort((one, other) => one.atMs - other.atMs);
}

function belongsOnLadder(event: StepEvent['event']): boolean {
  if (event.type === 'note')
    return ['info-aged-out', 'inferior-ignored', 'transmit-held', 'rlq-expired-info'].includes(event.note);
  return event.type === 'port' || event.type === 'node' || (event.type === 'link' && (event.silent || !event.up));
}

/**
 * Whether a BPDU belongs to the chosen tree. Only the per-VLAN protocols send separate BPDUs for each tree. On their
 * trunks, the IEEE BPDU belongs to VLAN 1.
 */
function isForChosenTree(
  labState: LabState,
  treeChoice: TreeChoice,
  { node, port }: Endpoint,
  frame: ProtocolFrame,
): boolean {
  const vlan = treeChoice.kind === 'vlan' ? treeChoice.id : 1;
  const config = labState.configs.get(node);
  const portConfig = config?.ports.find(({ number }) => number === port);
  const untaggedVlan = portConfig?.untaggedVlan ?? 1;
  if (frame.kind === 'sstp') return (frame.originVlan ?? frame.tag?.vlan ?? untaggedVlan) === vlan;
  if (!config || !isPerVlan(config.protocol)) return true;
  return (frame.tag?.vlan ?? (portConfig?.trunk ? 1 : untaggedVlan)) === vlan;
}

/** Returns a few words on what a BPDU says about the chosen tree. */
export function bpduSummary(
  { kind, bpdu }: ProtocolFrame,
  labState: LabState,
  treeChoice: TreeChoice,
  sender: string,
): string {
  if (kind === 'rlq-request' || kind === 'rlq-response') return `RLQ ${kind.slice('rlq-'.length)}`;
  if (bpdu.kind === 'tcn') return BPDU_KINDS.tcn;
  const config = labState.configs.get(sender);
  const tree = config && treeAt(config, treeChoice);
  const record =
    bpdu.kind === 'mst'
      ? bpdu.instances.find(({ regionalRootId }) => (bridgeIdPriority(regionalRootId) & 0xfff) === tree)
      : undefined;
  const rootId = record?.regionalRootId ?? bpdu.rootId;
  const internal = bpdu.kind === 'mst' ? ` + ${bpdu.internalRootPathCost}` : '';
  const cost = record?.internalRootPathCost ?? `${bpdu.rootPathCost}${internal}`;
  const flags = flagNames((record ?? bpdu).flags, record ? 'msti' : bpdu.kind).filter(
    (name) => name !== 'learning' && name !== 'forwarding',
  );
  // The summary starts with the port role. A Config BPDU carries no role, so its type takes that place.
  const words = bpdu.kind === 'config' ? [BPDU_KINDS.config, ...flags] : flags;
  return `${words.join(', ')}: cost ${cost} to ${labState.bridgeWithId(rootId) ?? rootId}`;
}
