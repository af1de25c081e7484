import type { Platform } from '../cisco/model.ts';
import { ANY_SPEED_ETHERNET_PORTS } from '../cisco/port-naming.ts';
import { readCisco } from '../cisco/read.ts';
import { hasLineStarting } from '../cisco/recognise.ts';
import { type IosSpelling, writeIos } from '../cisco/write-ios.ts';
import { unsupported } from '../cisco/write-shared.ts';
import type { Dialect } from '../dialect.ts';

const TYPICAL_LINE =
  /! device: .{0,200}EOS|service routing protocols model|transceiver qsfp|spanning-tree (mode mstp|vlan-id)/;

const PLATFORM: Platform = {
  hasVtp: false,
  hasChannelInterfaces: true,
  detectsEdgePorts: true,
  portfastCoversTrunks: true,
};

const KEYS_WITHOUT_FEATURE = ['uplinkfast', 'backbonefast', 'cost-method', 'pvst-simulation'];

/**
 * EOS sets these keys for the whole bridge, with commands that `readCisco` does not know. They are not written, since
 * the result could not be read back.
 */
const KEYS_WITH_UNREADABLE_COMMANDS = ['hello', 'max-age', 'forward-delay', 'max-hops'];

const SPELLING: IosSpelling = {
  modes: { 'rapid-pvst': 'rapid-pvst', mstp: 'mstp', rstp: 'rstp', none: 'none' },
  vlanKeyword: 'vlan-id',
  edgeDefaults: 'edge-port',
  edge: { command: 'portfast', access: '', trunk: '', never: 'normal', auto: 'auto' },
};

/** Arista EOS, whose commands are close enough to IOS's to share its reader. */
export const eos: Dialect<'eos'> = {
  name: 'eos',
  title: 'EOS',
  recognise: (text) => (hasLineStarting(text, TYPICAL_LINE) ? 'likely' : 'no'),
  read: (text, findings) => readCisco(text, findings, PLATFORM),
  ports: ANY_SPEED_ETHERNET_PORTS,
  defaults: {
    keys: { protocol: 'mstp', 'cost-method': 'long' },
    pathCost: 'standard',
    negotiatesTrunks: false,
    routes: false,
  },
  write(setting, target) {
    if (KEYS_WITHOUT_FEATURE.includes(setting.key)) return unsupported('EOS does not have this feature');
    if (KEYS_WITH_UNREADABLE_COMMANDS.includes(setting.key))
      return unsupported("EOS's command for this key is not modelled");
    return writeIos(setting, target, SPELLING);
  },
};
