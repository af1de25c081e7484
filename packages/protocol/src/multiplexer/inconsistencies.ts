import { chartOver, type Countdown, type Machine, type Runner } from '@stplab/chart';
import type { Bpdu } from '@stplab/wire';
import type { TreeId } from '../config.ts';
import type { BlockedBy } from '../status.ts';
import type { Port } from './port.ts';
import type { Trees } from './trees.ts';

type Reason = Extract<BlockedBy, `${string}-inconsistency`>;

/**
 * A port recovers one forward delay after the last inconsistent BPDU, but never sooner than this. This is the smallest
 * forward delay that a bridge may have, and a bridge with that forward delay has a shorter hello time, so the port
 * stays blocked between BPDUs.
 */
const MIN_RECOVERY_S = 4;

interface Consistency {
  readonly recoveryTimer: Countdown;
  reason: Reason | null;
  imposeBlock(reason: Reason | null): void;
}

interface OffendingBpdu {
  type: 'offending-bpdu';
  reason: Reason;
  recoveryMs: number;
}

function setReason(variables: Consistency, reason: Reason | null): void {
  if (variables.reason === reason) return;
  variables.reason = reason;
  variables.imposeBlock(reason);
}

/** A port stays blocked in a tree for as long as BPDUs show that its neighbour is configured differently. */
export const portConsistency = chartOver<Consistency, OffendingBpdu>()(
  {
    guards: { recoveryTimerExpired: (variables) => !variables.recoveryTimer.running },
    actions: {
      blockAndStartRecoveryTimer: (variables, event) => {
        if (event.type !== 'offending-bpdu') return;
        variables.recoveryTimer.start(event.recoveryMs);
        setReason(variables, event.reason);
      },
      unblock: (variables) => setReason(variables, null),
    },
  },
  {
    id: 'port-consistency',
    title: 'PVST+ port consistency',
    initial: 'CONSISTENT',
    on: { 'offending-bpdu': { target: '.INCONSISTENT', actions: 'blockAndStartRecoveryTimer' } },
    states: {
      CONSISTENT: {},
      INCONSISTENT: { always: { guard: 'recoveryTimerExpired', target: 'CONSISTENT', actions: 'unblock' } },
    },
  },
);

interface Entry {
  variables: Consistency;
  machine: Machine<OffendingBpdu>;
}

/**
 * Blocks ports whose PVST+ neighbour is configured differently. It starts a `portConsistency` machine for a port and a
 * tree only when the first inconsistent BPDU arrives there.
 */
export class Inconsistencies {
  private readonly entries = new Map<Port, Map<TreeId, Entry>>();

  constructor(
    private readonly runner: Runner,
    private readonly trees: Trees,
  ) {}

  raise(tree: TreeId, port: Port, reason: Reason, bpdu: Bpdu): void {
    if (!this.trees.has(tree) || bpdu.kind === 'tcn') return;
    const recoveryMs = Math.max(bpdu.forwardDelayS, MIN_RECOVERY_S) * 1000;
    this.runner.run(() => {
      const { machine } = this.find(tree, port) ?? this.add(tree, port);
      machine.send({ type: 'offending-bpdu', reason, recoveryMs });
    });
  }

  reasonFor(tree: TreeId, port: Port): Reason | null {
    return this.find(tree, port)?.variables.reason ?? null;
  }

  find(tree: TreeId, port: Port): Entry | undefined {
    return this.entries.get(port)?.get(tree);
  }

  /** Ends a port's inconsistencies at once, except in the trees for which `keep` returns true. */
  clear(port: Port, keep: (tree: TreeId) => boolean = () => false): void {
    const entries = this.entries.get(port);
    if (!entries) return;
    this.runner.run(() => {
      for (const [tree, { variables }] of entries) if (!keep(tree)) variables.recoveryTimer.stop();
    });
  }

  private add(tree: TreeId, port: Port): Entry {
    const variables: Consistency = {
      recoveryTimer: this.runner.countdown(),
      reason: null,
      imposeBlock: (reason) => this.trees.imposeBlock(tree, port, reason),
    };
    const entry = { variables, machine: this.runner.start(portConsistency, variables) };
    this.entries.set(port, (this.entries.get(port) ?? new Map<TreeId, Entry>()).set(tree, entry));
    return entry;
  }
}
