import { mergePortKeys, portKey } from '@stplab/bridge-keys';
import type { BridgeKeys, PortKeys } from '../document.ts';
import type { Path } from '../lab-error.ts';
import { cached } from '../lookup.ts';

/** What loading needs beside the document. */
export interface Loading {
  /** Where `config:` paths start. */
  folder: string;
  defaultName: string;
  /** A warning about the lab file, or with no path one that names its own place. */
  warn(text: string, path?: Path): void;
}

/** The sources of a bridge's keys. Its links' shorthand goes between the two. */
export interface Layers {
  /** The defaults, then the switch configuration. */
  inherited: BridgeKeys[];
  own: BridgeKeys;
}

const portsByKey = cached(
  (keys: BridgeKeys) => new Map(Object.entries(keys.ports ?? {}).map(([label, port]) => [portKey(label), port])),
);

/** A port's keys from every layer. Where one makes it an access port, that overrules a trunk from below. */
export function layeredPort({ inherited, own }: Layers, label: string, shorthand: PortKeys = {}): PortKeys {
  const key = portKey(label);
  const layers = [...inherited.map((keys) => portsByKey(keys).get(key)), shorthand, portsByKey(own).get(key)];
  return layers.reduce<PortKeys>((lower, upper) => {
    if (!upper) return lower;
    const becomesAccess = lower.trunk && upper.vlan !== undefined && !('trunk' in upper);
    return mergePortKeys(lower, becomesAccess ? { ...upper, trunk: false, 'native-vlan': undefined } : upper);
  }, {});
}
