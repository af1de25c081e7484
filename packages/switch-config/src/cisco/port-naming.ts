import { shortPortName, speedOfLabel } from '@stplab/bridge-keys';
import type { PortNaming } from '../dialect.ts';

/** The port names of IOS and CatOS. A name with a slot is abbreviated, and one such as `Ethernet1` is kept in full. */
export const CATALYST_PORTS: PortNaming = {
  label: (name) => (name.includes('/') ? shortPortName(name) : name.replace(' ', '')),
  speedBitsPerS: speedOfLabel,
};

const TEN_MEGABITS = 1e7;

/** The port names of NX-OS and EOS. `Ethernet1/1` runs at 10 Mbit/s in IOS, but here it may run at any speed. */
export const ANY_SPEED_ETHERNET_PORTS: PortNaming = {
  ...CATALYST_PORTS,
  speedBitsPerS: (label) => (speedOfLabel(label) === TEN_MEGABITS ? undefined : speedOfLabel(label)),
};
