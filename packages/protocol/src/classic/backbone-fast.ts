import { chartOver } from '@stplab/chart';
import type { ConfigBpdu, RlqFrame } from '@stplab/wire';
import { blockedByOf, configBpdu, note, ownVector, type Port, sendsAsDesignated, type Tree } from './variables.ts';

/** In a query `rootId` is the root asked about, or answered with; `bridgeId` is the asker; the message age counts hops. */
export interface RlqEvent {
  type: RlqFrame['kind'];
  port: Port;
  bpdu: ConfigBpdu;
}

/** Adapts a guard or an action that only a root link query sets off. */
function onRlq<Result>(implementation: (tree: Tree, event: RlqEvent) => Result) {
  return (tree: Tree, event: RlqEvent | { type: 'wake' }): Result | false =>
    event.type !== 'wake' && implementation(tree, event);
}

function leadsToRoot(port: Port): boolean {
  const { role, recorded, tree } = port;
  return (role === 'root' || role === 'alternate') && recorded?.bridgeId !== tree.bridgeId && !blockedByOf(port);
}

function suspectPorts(tree: Tree): Port[] {
  return tree.ports.filter((port) => port.inferiorHeard && leadsToRoot(port));
}

function otherPaths(tree: Tree): Port[] {
  return tree.ports.filter((port) => !port.inferiorHeard && leadsToRoot(port));
}

function isTriggered({ inferiorOn, config }: Tree): boolean {
  return inferiorOn !== null && config.backboneFast && leadsToRoot(inferiorOn);
}

function isOurAnswer(tree: Tree, { port, bpdu }: RlqEvent): boolean {
  return bpdu.bridgeId === tree.bridgeId && port.rlqPending;
}

/** The hop count ends a query that meets a cycle of root ports, as stale information can make for a moment. */
function mayTravelOn(tree: Tree, bpdu: ConfigBpdu): boolean {
  return bpdu.bridgeId !== tree.bridgeId && bpdu.messageAgeS + 1 < tree.times.maxAgeS;
}

function send({ tree, config }: Port, kind: RlqFrame['kind'], bpdu: ConfigBpdu): void {
  tree.environment.counters[kind === 'rlq-request' ? 'rlqRequestsSent' : 'rlqResponsesSent']++;
  tree.environment.transmitRlq(config.number, kind, bpdu);
}

function floodResponse(tree: Tree, bpdu: ConfigBpdu): void {
  for (const port of tree.ports) if (sendsAsDesignated(port) && !port.operEdge) send(port, 'rlq-response', bpdu);
}

function oneHopOn(bpdu: ConfigBpdu): ConfigBpdu {
  return { ...bpdu, messageAgeS: bpdu.messageAgeS + 1 };
}

function expire(port: Port): void {
  port.rlqPending = false;
  port.rlqExpired = true;
  port.tree.environment.counters.backboneFastTransitions++;
}

/**
 * Cisco's BackboneFast: an inferior BPDU from a designated bridge makes the bridge ask whether its other paths still
 * reach the root, instead of waiting for max age. Each further inferior BPDU asks again, which makes up for a lost query.
 */
export const backboneFast = chartOver<Tree, RlqEvent>()(
  {
    guards: {
      inferiorAndNoOtherPath: (tree) => isTriggered(tree) && otherPaths(tree).length === 0,
      inferiorOnRootOrAlternatePort: isTriggered,
      inferiorElsewhere: (tree) => tree.inferiorOn !== null,
      noSuspectPort: (tree) => suspectPorts(tree).length === 0,
      noAnswerAwaited: (tree) => tree.ports.every((port) => !port.rlqPending),
      positiveAnswer: onRlq((tree, event) => isOurAnswer(tree, event) && event.bpdu.rootId === tree.designatedRoot),
      lastNegativeAnswer: onRlq(
        (tree, event) =>
          isOurAnswer(tree, event) && tree.ports.every((port) => port === event.port || !port.rlqPending),
      ),
      negativeAnswer: onRlq(isOurAnswer),
      rootOrOtherRootKnown: onRlq(
        (tree, { port, bpdu }) => sendsAsDesignated(port) && (!tree.rootPort || bpdu.rootId !== tree.designatedRoot),
      ),
      requestOnDesignatedPort: onRlq((tree, { port, bpdu }) => sendsAsDesignated(port) && mayTravelOn(tree, bpdu)),
      othersAnswerOnRootPort: onRlq((tree, { port, bpdu }) => port === tree.rootPort && mayTravelOn(tree, bpdu)),
    },
    actions: {
      clearInferior: (tree) => (tree.inferiorOn = null),
      countInferior: (tree) => tree.environment.counters.inferiorBpdus++,
      sendRequests: (tree) => {
        for (const port of otherPaths(tree)) {
          port.rlqPending = true;
          send(port, 'rlq-request', configBpdu(tree, ownVector(port), 0, 0));
          note(port, 'rlq-sent');
        }
      },
      forgetRequests: (tree) => {
        for (const port of tree.ports) port.rlqPending = false;
      },
      expireSuspectPorts: (tree) => suspectPorts(tree).forEach(expire),
      keepAnsweringPort: onRlq((_, { port }) => (port.rlqPending = false)),
      expireAnsweringPort: onRlq((_, { port }) => expire(port)),
      answer: onRlq((tree, { bpdu }) => floodResponse(tree, { ...bpdu, rootId: tree.designatedRoot, messageAgeS: 0 })),
      relayRequest: onRlq(({ rootPort }, { bpdu }) => rootPort && send(rootPort, 'rlq-request', oneHopOn(bpdu))),
      relayResponse: onRlq((tree, { bpdu }) => floodResponse(tree, oneHopOn(bpdu))),
    },
  },
  {
    id: 'backbonefast',
    title: 'BackboneFast',
    initial: 'IDLE',
    global: [
      {
        guard: 'inferiorAndNoOtherPath',
        target: 'IDLE',
        actions: ['clearInferior', 'countInferior', 'expireSuspectPorts'],
      },
      { guard: 'inferiorOnRootOrAlternatePort', target: 'QUERYING', actions: ['clearInferior', 'countInferior'] },
    ],
    on: {
      'rlq-request': [
        { guard: 'rootOrOtherRootKnown', actions: 'answer' },
        { guard: 'requestOnDesignatedPort', actions: 'relayRequest' },
      ],
      'rlq-response': { guard: 'othersAnswerOnRootPort', actions: 'relayResponse' },
    },
    states: {
      IDLE: { entry: 'forgetRequests', always: { guard: 'inferiorElsewhere', actions: 'clearInferior' } },
      QUERYING: {
        entry: ['forgetRequests', 'sendRequests'],
        always: [
          { guard: 'noSuspectPort', target: 'IDLE' },
          { guard: 'inferiorElsewhere', actions: 'clearInferior' },
        ],
        on: {
          'rlq-response': [
            { guard: 'positiveAnswer', target: 'ROOT_CONFIRMED', actions: ['keepAnsweringPort', 'expireSuspectPorts'] },
            { guard: 'lastNegativeAnswer', target: 'IDLE', actions: ['expireAnsweringPort', 'expireSuspectPorts'] },
            { guard: 'negativeAnswer', actions: 'expireAnsweringPort' },
          ],
        },
      },
      ROOT_CONFIRMED: {
        always: [
          { guard: 'noAnswerAwaited', target: 'IDLE' },
          { guard: 'inferiorElsewhere', actions: 'clearInferior' },
        ],
        on: {
          'rlq-response': [
            { guard: 'positiveAnswer', actions: 'keepAnsweringPort' },
            { guard: 'negativeAnswer', actions: 'expireAnsweringPort' },
          ],
        },
      },
    },
  },
);
