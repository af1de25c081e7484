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
import { type BridgeAccess, type BridgeSnapshot, CommandError } from './bridge-access.ts';
import { runningBridge } from './running-bridge.ts';

const PRIORITY_MASK = 0xf000;

/** Turns configuration commands into `set` steps. A line takes effect completely or not at all. */
export class Configurator {
  mode: Mode = { kind: 'global' };
  /**
   * The model after the last command, and the keys that it produced. The model holds more than the keys can, such as
   * the allowed VLANs of a port that is not a trunk yet. So it is reused until someone else changes the bridge's keys.
   */
  private previous: { model: SwitchModel; keys: BridgeKeys } | undefined;

  constructor(private readonly access: BridgeAccess) {}

  async execute(words: readonly string[], snapshot: BridgeSnapshot): Promise<void> {
    const { bridge } = snapshot;
    const { lab } = snapshot.conditions;
    const running = runningBridge(lab, bridge);
    const before =
      this.previous && isSame(this.previous.keys, bridge.keys) ? this.previous.model : runningModel(running);
    const interpreter = new Interpreter(structuredClone(before), structuredClone(this.mode), liveBridge(snapshot));
    const outcome = interpreter.execute(words);
    try {
      if ('warnings' in outcome && outcome.warnings.length > 0) throw new LabError(outcome.warnings.join('; '));
      const to = changedSettings(running, before, interpreter.model);
      const changed = to && withSettings(lab, bridge.name, to).bridges.find(({ name }) => name === bridge.name);
      if (to) await this.access.apply({ set: bridge.name, to });
      this.previous = { model: interpreter.model, keys: (changed ?? bridge).keys };
      this.mode = interpreter.mode;
    } catch (error) {
      if (error instanceof ConfigurationError) throw new CommandError(`Not applied: ${error.message}`);
      throw error instanceof LabError ? new CommandError(`Not applied: ${error.reason}`) : error;
    }
  }
}

/** Compares keys as JSON, because keys that were sent over the control channel have lost their undefined values. */
function isSame(a: BridgeKeys, b: BridgeKeys): boolean {
  const plain = (keys: BridgeKeys): unknown => JSON.parse(JSON.stringify(keys));
  return isDeepStrictEqual(plain(a), plain(b));
}

function liveBridge({ bridge: { config }, status }: BridgeSnapshot): LiveBridge {
  const hasSeveralTrees = isPerVlan(config.protocol) || config.protocol === 'mstp';
  return {
    otherRootPriority(id) {
      const tree = status.trees[hasSeveralTrees ? id : 0];
      if (!tree || tree.rootPort === null) return undefined;
      return bridgeIdPriority(tree.rootId) & (hasSeveralTrees ? PRIORITY_MASK : 0xffff);
    },
    costOf: (name) => config.ports.find(({ label }) => label === name)?.cost,
  };
}
