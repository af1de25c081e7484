import { portKey, shortPortName, unknownTypeWord } from '@stplab/bridge-keys';

/** The types of interface that are not bridge ports. */
const NOT_BRIDGED = 'vlan loopback tunnel null serial dialer bvi bdi mgmt management nve'.split(' ');

/**
 * Returns a lookup key that is the same for every spelling of an interface's name. Unlike a lab file, a Cisco switch
 * takes `Gi0/01` and `Gi0/1` for the same port.
 */
export function interfaceKey(name: string): string {
  return portKey(shortPortName(name));
}

/** Returns false for a VLAN interface, a loopback, a subinterface and the like. */
export function isBridgedName(name: string): boolean {
  const word = unknownTypeWord(name);
  return word === undefined ? !name.includes('.') : !NOT_BRIDGED.some((type) => type.startsWith(word));
}
