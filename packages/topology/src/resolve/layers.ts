import { mergePortKeys, portKey } from '@stplab/bridge-keys';
import type { BridgeKeys, PortKeys } from '../document.ts';
import type { Path } from '../lab-error.ts';
import { cached } from '../lookup.ts';

/** What the loader needs besides the document. */
export interface LoadContext {
  /** The folder that `config:` paths are relative to. */
  folder: string;
  defaultName: string;
  /** Reports a warning about the value at `path`. Without a path, the text must name the place itself. */
  warn(text: string, path?: Path): void;
}

/**
 * The places that a bridge's settings come from. Port keys that are written on a link override `inherited`, and `own`
 * overrides both.
 */
export interface KeyLayers {
  /** The lab's defaults, and then the keys from the switch's configuration. */
  inherited: BridgeKeys[];
  /** The keys that are written under the bridge's name in the lab file. */
  own: BridgeKeys;
}

const portsByKey = cached(
  (keys: BridgeKeys) => new Map(Object.entries(keys.ports ?? {}).map(([label, port]) => [portKey(label), port])),
);

/**
 * Merges a port's keys from every layer. If a layer makes it an access port, that overrides a trunk in the layers
 * below.
 */
export function effectivePortKeys({ inherited, own }: KeyLayers, label: string, keysFromLink: PortKeys = {}): PortKeys {
  const key = portKey(label);
  const layers = [...inherited.map((keys) => portsByKey(keys).get(key)), keysFromLink, portsByKey(own).get(key)];
  return layers.reduce<PortKeys>((lower, upper) => {
    if (!upper) return lower;
    const becomesAccess = lower.trunk && upper.vlan !== undefined && !('trunk' in upper);
    return mergePortKeys(lower, becomesAccess ? { ...upper, trunk: false, 'native-vlan': undefined } : upper);
  }, {});
}
