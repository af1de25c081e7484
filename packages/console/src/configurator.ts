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
import { type ConsoleBackend, type BridgeSnapshot, CommandError } from './backend.ts';
import { runningBridge } from './running-bridge.ts';

const PRIORITY_MASK = 0xf000;

/**
 * Turns configuration commands into `set` steps, the scenario steps that change a bridge's keys (its settings as a lab
 * file writes them). A line takes effect completely or not at all.
 */
export class Configurator {
  mode: Mode = { kind: 'global' };
  /**
   * The switch's model after the last command, and the keys that it produced. The model holds more than the keys can,
   * such as the allowed VLANs of a port that is not a trunk yet, so the model is reused until someone else changes the
   * bridge's keys.
   */
  private previous: { model: SwitchModel; keys: BridgeKeys } | undefined;

  constructor(private readonly backend: ConsoleBackend) {}

  async execute(words: readonly string[], snapshot: BridgeSnapshot): Promise<void> {
    const { bridge } = snapshot;
    const { lab } = snapshot.conditions;
    const runningConfig = runningBridge(lab, bridge);
    const before =
      this.previous && areKeysEqual(this.previous.keys, bridge.keys)
        ? this.previous.model
        : runningModel(runningConfig);
    const interpreter = new Interpreter(structuredClone(before), structuredClone(this.mode), liveBridge(snapshot));
    const outcome = interpreter.execute(words);
    try {
      if ('warnings' in outcome && outcome.warnings.length > 0) throw new LabError(outcome.warnings.join('; '));
      const to = changedSettings(runningConfig, before, interpreter.model);
      const changedBridge = to && withSettings(lab, bridge.name, to).bridges.find(({ name }) => name === bridge.name);
      if (to) await this.backend.apply({ set: bridge.name, to });
      this.previous = { model: interpreter.model, keys: (changedBridge ?? bridge).keys };
      this.mode = interpreter.mode;
    } catch (error) {
      if (error instanceof ConfigurationError) throw new CommandError(`Not applied: ${error.message}`);
      throw error instanceof LabError ? new CommandError(`Not applied: ${error.reason}`) : error;
    }
  }
}

/** Compares keys as JSON, because keys that were sent over the control channel have lost their undefined values. */
function areKeysEqual(a: BridgeKeys, b: BridgeKeys): boolean {
  const asJson = (keys: BridgeKeys): unknown => JSON.parse(JSON.stringify(keys));
  return isDeepStrictEqual(asJson(a), asJson(b));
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
