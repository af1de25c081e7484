import { findPort, type SwitchDetails, type SwitchPort } from '@stplab/switch-config';
import { append, listed } from '@stplab/topology';
import type { Cable, Device, Draft } from './draft.ts';
import { isUserPort, type UncabledPort, uncabledPorts } from './stand-ins/user-ports.ts';

const UNCONFIGURED_PORT: SwitchPort = { name: 'unconfigured', line: 0 };

/**
 * Notes where a switch's configuration and its cables disagree: a cable on a port that the configuration does not
 * mention, or a configured port with no cable. Either can mean that the configuration and the cabling spell a port's
 * name differently. With `hasStandIns`, a user port needs no cable, since the import adds a stand-in host to represent
 * its user.
 */
export function noteUnmatchedPorts(
  draft: Draft,
  { devices, cables }: { devices: Map<string, Device>; cables: Cable[] },
  detailsBySwitch: ReadonlyMap<string, SwitchDetails>,
  hasStandIns: boolean,
): void {
  const labelsByNode = new Map<string, string[]>();
  for (const { node, label } of cables.flatMap(({ ends }) => ends)) if (label) append(labelsByNode, node, label);
  for (const [name, device] of devices) {
    const details = detailsBySwitch.get(name);
    if (device.kind !== 'switch' || !details) continue;
    const { configuration } = device;
    // A port that an importer added, and that no line of the configuration names, has the line number 0.
    if (![...configuration.ports.values()].some(({ line }) => line > 0)) continue;
    const labels = labelsByNode.get(name) ?? [];

    const unconfiguredLabels = labels.filter((label) => !findPort(configuration, label)?.line);
    if (unconfiguredLabels.length > 0) {
      const [has, settings] =
        unconfiguredLabels.length > 1 ? ['cables', 'those ports have'] : ['a cable', 'that port has'];
      draft.assumed.add(
        `${name} has ${has} on ${listed(unconfiguredLabels, 'and')}, which its configuration does not mention, ` +
          `so ${settings} the default settings`,
      );
    }
    for (const label of unconfiguredLabels) {
      draft.guesses.add(`${name}:${label}`, [
        "has a cable but is not in its switch's configuration, so it has the default settings",
        "have cables but are not in their switches' configurations, so they have the default settings",
      ]);
    }

    const uncabledLabels = uncabledPorts(configuration, labels)
      .filter((uncabledPort) =>
        isUserPort(uncabledPort.port) ? !hasStandIns : hasBridgingSettings(uncabledPort, details),
      )
      .map(({ label }) => label);
    if (uncabledLabels.length > 0) {
      const have = uncabledLabels.length > 1 ? 'have' : 'has';
      draft.leftOut.add(`the settings of ${listed(uncabledLabels, 'and')} on ${name}, which ${have} no cable`);
    }
  }
}

/** A running configuration lists every port, so a port with only a description or a speed is not worth a note. */
function hasBridgingSettings({ label, port }: UncabledPort, details: SwitchDetails): boolean {
  if (port.mode === 'trunk' || port.nativeVlan !== undefined) return true;
  if (port.channel !== undefined && !port.channelIsOptional) return true;
  const settingsOf = (one: SwitchPort, ownLabel: string): string =>
    JSON.stringify({ ...details.keysTowardsHost(ownLabel, one), number: undefined, speed: undefined });
  return settingsOf(port, label) !== settingsOf(UNCONFIGURED_PORT, UNCONFIGURED_PORT.name);
}
