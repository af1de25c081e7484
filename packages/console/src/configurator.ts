import { isDeepStrictEqual } from 'node:util';
import { isPerVlan } from '@stplab/node/model';
import { ConfigurationError } from '@stplab/switch-config';
import {
  changedSettings,
  Interpreter,
  type LiveBridge,
  type Mode,
  runningModel,
  type SwitchModel,
} from '@stplab/switch-config/cisco';
import { type BridgeKeys, LabError, withSettings } from '@stplab/topology';
import { bridgeIdPriority } from '@stplab/wire';
import { type BridgeAccess, Refusal, type Snapshot } from './bridge-access.ts';
import { runningBridge } from './running-bridge.ts';

const PRIORITY_MASK = 0xf000;

/** Turns configuration commands into `set` steps. A line takes effect whole, or not at all. */
export class Configurator {
  mode: Mode = { kind: 'global' };
  /**
   * The model holds more than the keys can, such as the allowed VLANs of a port that does not trunk yet. It lasts for
   * as long as nobody else changes the bridge.
   */
  private known: { model: SwitchModel; keys: BridgeKeys } | undefined;

  constructor(private readonly access: BridgeAccess) {}

  async execute(words: readonly string[], snapshot: Snapshot): Promise<void> {
    const { bridge } = snapshot;
    const { lab } = snapshot.conditions;
    const running = runningBridge(lab, bridge);
    const before = this.known && isSame(this.known.keys, bridge.keys) ? this.known.model : runningModel(running);
    const interpreter = new Interpreter(structuredClone(before), structuredClone(this.mode), liveBridge(snapshot));
    const outcome = interpreter.execute(words);
    try {
      if ('warnings' in outcome && outcome.warnings.length > 0) throw new LabError(outcome.warnings.join('; '));
      const to = changedSettings(running, before, interpreter.model);
      const changed = to && withSettings(lab, bridge.name, to).bridges.find(({ name }) => name === bridge.name);
      if (to) await this.access.apply({ set: bridge.name, to });
      this.known = { model: interpreter.model, keys: (changed ?? bridge).keys };
      this.mode = interpreter.mode;
    } catch (error) {
      if (error instanceof ConfigurationError) throw new Refusal(`Not applied: ${error.message}`);
      throw error instanceof LabError ? new Refusal(`Not applied: ${error.reason}`) : error;
    }
  }
}

/** Keys that have crossed the control channel have lost their undefined values. */
function isSame(a: BridgeKeys, b: BridgeKeys): boolean {
  const plain = (keys: BridgeKeys): unknown => JSON.parse(JSON.stringify(keys));
  return isDeepStrictEqual(plain(a), plain(b));
}

function liveBridge({ bridge: { config }, status }: Snapshot): LiveBridge {
  const hasMany = isPerVlan(config.protocol) || config.protocol === 'mstp';
  return {
    rivalPriority(id) {
      const tree = status.trees[hasMany ? id : 0];
      if (!tree || tree.rootPort === null) return undefined;
      return bridgeIdPriority(tree.rootId) & (hasMany ? PRIORITY_MASK : 0xffff);
    },
    costOf: (name) => config.ports.find(({ label }) => label === name)?.cost,
  };
}
