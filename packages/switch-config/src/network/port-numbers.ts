import { type BridgeKeys, channelOfLabel, comparePorts, labelOfChannel, numberOfLabel } from '@stplab/bridge-keys';
import { type Configuration, keyOfPort } from '../configuration.ts';
import type { PhysicalPort } from './physical-ports.ts';

/**
 * Returns the numbers of a switch's ports by label. A real switch numbers all its ports, whether or not they are
 * cabled. The map is empty if the lab file sets numbers, or if every port is cabled, since the lab's own numbering is
 * then the same.
 */
export function portNumbers(
  configuration: Configuration,
  cabledPorts: PhysicalPort[],
  labFileKeys: BridgeKeys,
): Map<string, number> {
  const labels = cabledPorts.map(({ end }) => end.label ?? '0');
  const labFileSetsNumbers = Object.values(labFileKeys.ports ?? {}).some(({ number }) => number !== undefined);
  if (labFileSetsNumbers || labels.some((label) => numberOfLabel(label) !== undefined)) return new Map();
  const names = new Map(
    [...configuration.ports].flatMap(([key, { name }]) => (channelOfLabel(key) ? [] : [[key, name]])),
  );
  for (const label of labels) names.set(keyOfPort(configuration, label), label);
  if (names.size === labels.length) return new Map();
  const sorted = [...names.values(), ...channelLabels(cabledPorts)].sort(comparePorts);
  return new Map(sorted.map((label, index) => [label, index + 1]));
}

/**
 * Returns a number that no port of the switch exceeds. Ports and channels take the lowest free numbers, except that a
 * label that is a whole number is also the port's number.
 */
export function highestPortNumber(configuration: Configuration, cabledPorts: PhysicalPort[]): number {
  const labels = [
    ...cabledPorts.map(({ end }, index) => end.label ?? `unnamed-${index}`),
    ...channelLabels(cabledPorts),
  ];
  const keys = new Set([...configuration.ports.keys(), ...labels.map((label) => keyOfPort(configuration, label))]);
  return [...keys].reduce((highest, key) => Math.max(highest, numberOfLabel(key) ?? 0), keys.size);
}

function channelLabels(cabledPorts: PhysicalPort[]): Set<string> {
  return new Set(
    cabledPorts.flatMap(({ formedChannel }) => (formedChannel === undefined ? [] : labelOfChannel(formedChannel))),
  );
}
