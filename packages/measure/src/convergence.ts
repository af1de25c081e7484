import { isConnected, predict, type Prediction } from '@stplab/predict';
import type { Conditions } from '@stplab/topology';
import { labDelaysMs, labTimes, type LabTimes } from './lab-times.ts';
import type { Meter } from './meter.ts';
import { LOST_AFTER_MS } from './step-window.ts';
import { treeDifferences } from './tree-check.ts';

/** Decides whether the network has converged under one set of conditions. */
export class ConvergenceWatch {
  readonly times: LabTimes;
  /** By probe: whether a path exists between its hosts, or null where that cannot be known. */
  readonly connected: (boolean | null)[];
  private readonly predicted: Prediction;
  private readonly hasProtocol: boolean;
  private readonly delaysMs: number;
  private checked = { version: -1, guarded: false, difference: '' };

  constructor(
    private readonly conditions: Conditions,
    private readonly meter: Meter,
  ) {
    const { lab } = conditions;
    this.times = labTimes(lab);
    this.predicted = predict(conditions);
    this.connected = lab.probes.map((probe) => isConnected(conditions, probe));
    this.hasProtocol = lab.bridges.some(({ config }) => config.protocol !== 'none');
    this.delaysMs = labDelaysMs(conditions);
  }

  /** The expected trees, unless a guard has fired since they were worked out. */
  get prediction(): Prediction {
    return this.check().guarded
      ? { kind: 'unpredictable', reason: 'a guard holds a port', doubt: 'guard' }
      : this.predicted;
  }

  /** Why the network has not converged since the fault at `faultMs`, or null if it has. */
  whyNotConverged(nowMs: number, faultMs: number): string | null {
    const { latest } = this.meter;
    const { helloMs, settleMs } = this.times;
    if (!this.hasProtocol) return nowMs - faultMs >= 2 * helloMs ? null : 'two hello times have not passed';
    if (this.prediction.kind === 'unpredictable') {
      const stillMs = nowMs - Math.max(faultMs, latest.lastPortChangeMs);
      return stillMs >= settleMs ? null : `the ports have not been still for ${settleMs / 1000} s`;
    }
    const { difference } = this.check();
    if (difference) return difference;
    const changedMs = Math.max(faultMs, latest.lastChangeMs);
    if (nowMs - changedMs < 2 * helloMs) return 'the tree has not been still for two hello times';
    const stuck = this.conditions.lab.probes.find((probe, index) => {
      const recentMs = nowMs - LOST_AFTER_MS - this.delaysMs - probe.intervalMs;
      return this.connected[index] && this.meter.lastDeliveredSentMs(index) < Math.max(changedMs, recentMs);
    });
    return stuck ? `probes from ${stuck.from} do not reach ${stuck.to}` : null;
  }

  private check(): typeof this.checked {
    const { conditions, predicted } = this;
    const { latest } = this.meter;
    if (predicted.kind === 'trees' && this.checked.version !== latest.version) {
      const [difference = ''] = treeDifferences(conditions, predicted, latest);
      this.checked = { version: latest.version, difference, guarded: difference !== '' && this.isGuarded() };
    }
    return this.checked;
  }

  private isGuarded(): boolean {
    for (const { name } of this.conditions.lab.bridges) {
      if (this.conditions.nodes.has(name)) continue;
      for (const { ports } of this.meter.latest.treesOf(name).values()) {
        for (const { blockedBy } of ports.values()) if (blockedBy) return true;
      }
    }
    return false;
  }
}
