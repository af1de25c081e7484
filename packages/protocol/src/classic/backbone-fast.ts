import { chartOver } from '@stplab/chart';
import type { ConfigBpdu, RlqFrame } from '@stplab/wire';
import {
  blockedByOf,
  configBpdu,
  GUARD_TERM_DEFINITIONS,
  ownVector,
  type Port,
  reportNote,
  sendsAsDesignated,
  type Tree,
} from './variables.ts';

/**
 * A root link query (RLQ) or its response. The BPDU's `rootId` is the root that a query asks about, or the root that
 * the responder knows. Its `bridgeId` is the bridge that asked, and its message age counts hops.
 */
export interface RlqEvent {
  type: RlqFrame['kind'];
  port: Port;
  bpdu: ConfigBpdu;
}

/**
 * Wraps a guard or an action that needs an RLQ event. The chart's types say that any guard or action may also get the
 * `wake` event of an eventless transition, and the wrapper returns false for that.
 */
function onRlq<Result>(implementation: (tree: Tree, event: RlqEvent) => Result) {
  return (tree: Tree, event: RlqEvent | { type: 'wake' }): Result | false =>
    event.type !== 'wake' && implementation(tree, event);
}

function leadsToRoot(port: Port): boolean {
  const { role, recorded, tree } = port;
  return (role === 'root' || role === 'alternate') && recorded?.bridgeId !== tree.bridgeId && !blockedByOf(port);
}

/** Returns the ports toward the root that have heard an inferior BPDU, and whose stored information may be stale. */
function suspectPorts(tree: Tree): Port[] {
  return tree.ports.filter((port) => port.inferiorHeard && leadsToRoot(port));
}

/** Returns the ports toward the root that have heard no inferior BPDU. */
function otherPaths(tree: Tree): Port[] {
  return tree.ports.filter((port) => !port.inferiorHeard && leadsToRoot(port));
}

function shouldStartBackboneFast({ inferiorOn, config }: Tree): boolean {
  return inferiorOn !== null && config.backboneFast && leadsToRoot(inferiorOn);
}

function isOurAnswer(tree: Tree, { port, bpdu }: RlqEvent): boolean {
  return bpdu.bridgeId === tree.bridgeId && port.rlqPending;
}

/**
 * Whether an RLQ frame may be relayed. The hop limit stops a query that enters a cycle of root ports, which stale
 * information can create for a moment.
 */
function mayBeRelayed(tree: Tree, bpdu: ConfigBpdu): boolean {
  return bpdu.bridgeId !== tree.bridgeId && bpdu.messageAgeS + 1 < tree.times.maxAgeS;
}

function send({ tree, config }: Port, kind: RlqFrame['kind'], bpdu: ConfigBpdu): void {
  tree.environment.counters[kind === 'rlq-request' ? 'rlqRequestsSent' : 'rlqResponsesSent']++;
  tree.environment.transmitRlq(config.number, kind, bpdu);
}

function floodResponse(tree: Tree, bpdu: ConfigBpdu): void {
  for (const port of tree.ports) if (sendsAsDesignated(port) && !port.operEdge) send(port, 'rlq-response', bpdu);
}

function withHopAdded(bpdu: ConfigBpdu): ConfigBpdu {
  return { ...bpdu, messageAgeS: bpdu.messageAgeS + 1 };
}

function expireStoredInfo(port: Port): void {
  port.rlqPending = false;
  port.rlqExpired = true;
  port.tree.environment.counters.backboneFastTransitions++;
}

/**
 * Cisco's BackboneFast. An inferior BPDU from a designated bridge makes this bridge ask whether its other paths still
 * reach the root, instead of waiting for max age. Each further inferior BPDU repeats the query, which makes up for a
 * lost one.
 */
export const backboneFast = chartOver<Tree, RlqEvent>()(
  {
    guards: {
      'backboneFast && inferiorOnPathToRoot && !otherPathToRoot': (tree) =>
        shouldStartBackboneFast(tree) && otherPaths(tree).length === 0,
      'backboneFast && inferiorOnPathToRoot': shouldStartBackboneFast,
      'inferiorOn != none': (tree) => tree.inferiorOn !== null,
      '!someSuspectPort': (tree) => suspectPorts(tree).length === 0,
      '!someAnswerAwaited': (tree) => tree.ports.every((port) => !port.rlqPending),
      'awaitedAnswer && sameRoot': onRlq(
        (tree, event) => isOurAnswer(tree, event) && event.bpdu.rootId === tree.designatedRoot,
      ),
      'awaitedAnswer && !otherAnswerAwaited': onRlq(
        (tree, event) =>
          isOurAnswer(tree, event) && tree.ports.every((port) => port === event.port || !port.rlqPending),
      ),
      awaitedAnswer: onRlq(isOurAnswer),
      'sendsAsDesignated && (rootBridge || !sameRoot)': onRlq(
        (tree, { port, bpdu }) => sendsAsDesignated(port) && (!tree.rootPort || bpdu.rootId !== tree.designatedRoot),
      ),
      'sendsAsDesignated && mayBeRelayed': onRlq(
        (tree, { port, bpdu }) => sendsAsDesignated(port) && mayBeRelayed(tree, bpdu),
      ),
      'port == rootPort && mayBeRelayed': onRlq(
        (tree, { port, bpdu }) => port === tree.rootPort && mayBeRelayed(tree, bpdu),
      ),
    },
    actions: {
      clearInferior: (tree) => (tree.inferiorOn = null),
      countInferior: (tree) => tree.environment.counters.inferiorBpdus++,
      sendRequests: (tree) => {
        for (const port of otherPaths(tree)) {
          port.rlqPending = true;
          send(port, 'rlq-request', configBpdu(tree, ownVector(port), 0, 0));
          reportNote(port, 'rlq-sent');
        }
      },
      forgetRequests: (tree) => {
        for (const port of tree.ports) port.rlqPending = false;
      },
      expireSuspectPorts: (tree) => suspectPorts(tree).forEach(expireStoredInfo),
      keepAnsweringPort: onRlq((_, { port }) => (port.rlqPending = false)),
      expireAnsweringPort: onRlq((_, { port }) => expireStoredInfo(port)),
      answer: onRlq((tree, { bpdu }) => floodResponse(tree, { ...bpdu, rootId: tree.designatedRoot, messageAgeS: 0 })),
      relayRequest: onRlq(({ rootPort }, { bpdu }) => rootPort && send(rootPort, 'rlq-request', withHopAdded(bpdu))),
      relayResponse: onRlq((tree, { bpdu }) => floodResponse(tree, withHopAdded(bpdu))),
    },
  },
  {
    id: 'backbonefast',
    title: 'BackboneFast',
    terms: {
      ...GUARD_TERM_DEFINITIONS,
      inferiorOn: 'The port that has just heard an inferior BPDU from its designated bridge, if any.',
      pathToRoot:
        'A port whose `role` is Root or Alternate, that is not `keptBlocked`, and whose `recorded` BPDU has the `bridgeId` of another bridge.',
      inferiorOnPathToRoot: '`inferiorOn` is a `pathToRoot`.',
      someSuspectPort: 'Some `pathToRoot` has heard an inferior BPDU (`inferiorHeard`).',
      otherPathToRoot: 'Some `pathToRoot` has heard no inferior BPDU (`inferiorHeard`).',
      awaitedAnswer: "The response has this bridge's `bridgeId`, and its port awaits one (`rlqPending`).",
      someAnswerAwaited: 'Some port awaits a response (`rlqPending`).',
      otherAnswerAwaited: 'Some other port awaits a response (`rlqPending`).',
      sameRoot: "The `rootId` in the frame is this bridge's `designatedRoot`.",
      mayBeRelayed: 'The frame has the `bridgeId` of another bridge, and its `messageAge` plus 1 is below `maxAge`.',
    },
    initial: 'IDLE',
    global: [
      {
        guard: 'backboneFast && inferiorOnPathToRoot && !otherPathToRoot',
        target: 'IDLE',
        actions: ['clearInferior', 'countInferior', 'expireSuspectPorts'],
      },
      {
        guard: 'backboneFast && inferiorOnPathToRoot',
        target: 'QUERYING',
        actions: ['clearInferior', 'countInferior'],
      },
    ],
    on: {
      'rlq-request': [
        { guard: 'sendsAsDesignated && (rootBridge || !sameRoot)', actions: 'answer' },
        { guard: 'sendsAsDesignated && mayBeRelayed', actions: 'relayRequest' },
      ],
      'rlq-response': { guard: 'port == rootPort && mayBeRelayed', actions: 'relayResponse' },
    },
    states: {
      IDLE: { entry: 'forgetRequests', always: { guard: 'inferiorOn != none', actions: 'clearInferior' } },
      QUERYING: {
        entry: ['forgetRequests', 'sendRequests'],
        always: [
          { guard: '!someSuspectPort', target: 'IDLE' },
          { guard: 'inferiorOn != none', actions: 'clearInferior' },
        ],
        on: {
          'rlq-response': [
            {
              guard: 'awaitedAnswer && sameRoot',
              target: 'ROOT_CONFIRMED',
              actions: ['keepAnsweringPort', 'expireSuspectPorts'],
            },
            {
              guard: 'awaitedAnswer && !otherAnswerAwaited',
              target: 'IDLE',
              actions: ['expireAnsweringPort', 'expireSuspectPorts'],
            },
            { guard: 'awaitedAnswer', actions: 'expireAnsweringPort' },
          ],
        },
      },
      ROOT_CONFIRMED: {
        always: [
          { guard: '!someAnswerAwaited', target: 'IDLE' },
          { guard: 'inferiorOn != none', actions: 'clearInferior' },
        ],
        on: {
          'rlq-response': [
            { guard: 'awaitedAnswer && sameRoot', actions: 'keepAnsweringPort' },
            { guard: 'awaitedAnswer', actions: 'expireAnsweringPort' },
          ],
        },
      },
    },
  },
);
