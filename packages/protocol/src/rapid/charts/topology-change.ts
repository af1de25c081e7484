import { chartOver } from '@stplab/chart';
import { setNewInfoXst } from '../conditions.ts';
import type { TreePort } from '../state.ts';

const hasActiveRole = ({ role }: TreePort): boolean => role === 'root' || role === 'designated' || role === 'master';

// These two belong to the CIST. An MSTI that tested them could never clear them.
const rcvdTcn = (x: TreePort): boolean => x.tree.isCist && x.port.rcvdTcn;
const rcvdTcAck = (x: TreePort): boolean => x.tree.isCist && x.port.rcvdTcAck;

const rapidTcMs = (helloTimeMs: number): number => helloTimeMs + 1000;

function newTcWhile(x: TreePort): void {
  const { port, tcWhile } = x;
  if (tcWhile.running) return;
  tcWhile.start(port.sendRSTP ? rapidTcMs(port.helloTimeMs) : port.maxAgeMs + port.fwdDelayMs);
  if (port.sendRSTP) setNewInfoXst(x);
}

/** One change is signalled in several BPDUs and on several ports, so only a signal that ends a quiet spell counts. */
function countTopologyChange({ tree, port }: TreePort): void {
  const { runner, reporter } = tree.bridge;
  if (runner.nowMs >= tree.tcDetectedUntilMs) {
    tree.topologyChanges++;
    reporter.topologyChanged(tree);
  }
  tree.tcDetectedUntilMs = runner.nowMs + rapidTcMs(port.helloTimeMs);
}

export const topologyChange = chartOver<TreePort>()(
  {
    guards: {
      learn: (x) => x.learn,
      'rcvdTc || rcvdTcn || rcvdTcAck || tcProp': (x) => x.rcvdTc || rcvdTcn(x) || rcvdTcAck(x) || x.tcProp,
      'active role && forward && !operEdge': (x) => hasActiveRole(x) && x.forward && !x.port.operEdge,
      '!active role && !(learn || learning)': (x) => !hasActiveRole(x) && !(x.learn || x.learning),
      '!active role || operEdge': (x) => !hasActiveRole(x) || x.port.operEdge,
      rcvdTcn,
      rcvdTc: (x) => x.rcvdTc,
      tcProp: (x) => x.tcProp,
      rcvdTcAck,
    },
    actions: {
      fdbFlush: ({ tree, port }) => tree.bridge.environment.flush(tree.id, port.config.number),
      clearTcWhile: (x) => x.tcWhile.stop(),
      clearTcAck: (x) => {
        if (x.tree.isCist) x.port.tcAck = false;
      },
      clearRcvdTc: (x) => {
        x.rcvdTc = false;
        if (x.tree.isCist) x.port.rcvdTcn = false;
      },
      clearRcvdTcAck: (x) => {
        if (x.tree.isCist) x.port.rcvdTcAck = false;
      },
      clearTcProp: (x) => {
        x.tcProp = false;
      },
      setTcAckIfDesignated: (x) => {
        if (x.tree.isCist && x.role === 'designated') x.port.tcAck = true;
      },
      setTcPropTree: (given) => {
        for (const x of given.tree.ports) if (x !== given) x.tcProp = true;
      },
      noteAcknowledgement: (x) => x.port.bridge.reporter.note(x, 'tcn-acknowledged'),
      newTcWhile,
      setNewInfoXst,
      countTopologyChange,
    },
  },
  {
    id: 'topology-change',
    title: 'Topology Change',
    initial: 'INACTIVE',
    states: {
      INACTIVE: { entry: ['clearTcWhile', 'clearTcAck'], always: { guard: 'learn', target: 'LEARNING' } },
      LEARNING: {
        entry: ['clearRcvdTc', 'clearRcvdTcAck', 'clearTcProp'],
        always: [
          { guard: 'active role && forward && !operEdge', target: 'DETECTED' },
          { guard: 'rcvdTc || rcvdTcn || rcvdTcAck || tcProp', target: 'LEARNING', reenter: true },
          // The figure flushes on entry to INACTIVE, but at BEGIN nothing has been learned.
          { guard: '!active role && !(learn || learning)', target: 'INACTIVE', actions: 'fdbFlush' },
        ],
      },
      DETECTED: { entry: ['newTcWhile', 'setTcPropTree', 'countTopologyChange', 'setNewInfoXst'], always: 'ACTIVE' },
      ACTIVE: {
        always: [
          { guard: '!active role || operEdge', target: 'LEARNING' },
          { guard: 'rcvdTcn', target: 'NOTIFIED_TCN' },
          { guard: 'rcvdTc', target: 'NOTIFIED_TC' },
          { guard: 'tcProp', target: 'PROPAGATING' },
          { guard: 'rcvdTcAck', target: 'ACKNOWLEDGED' },
        ],
      },
      NOTIFIED_TCN: { entry: 'newTcWhile', always: 'NOTIFIED_TC' },
      NOTIFIED_TC: {
        entry: ['clearRcvdTc', 'setTcAckIfDesignated', 'setTcPropTree', 'countTopologyChange'],
        always: 'ACTIVE',
      },
      PROPAGATING: { entry: ['newTcWhile', 'fdbFlush', 'clearTcProp'], always: 'ACTIVE' },
      ACKNOWLEDGED: { entry: ['noteAcknowledgement', 'clearTcWhile', 'clearRcvdTcAck'], always: 'ACTIVE' },
    },
  },
);
