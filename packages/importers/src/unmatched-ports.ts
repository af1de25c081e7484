import { ALL_VLANS, portKey, type PortModel } from '@stplab/switch-config';
import { append, listed } from '@stplab/topology';
import type { Cable, Device, Draft } from './draft.ts';
import { isUserPort, sparePorts } from './stand-ins/user-ports.ts';

/**
 * Notes where a switch's configuration and its cables disagree: a cable on a port that the configuration does not
 * mention, or a configured port with no cable. Either one can mean that the two spell a port's name differently.
 * With `hasStandIns`, a user port needs no cable, since a stand-in host is connected to it.
 */
export function noteUnmatchedPorts(
  draft: Draft,
  devices: Map<string, Device>,
  cables: Cable[],
  hasStandIns: boolean,
): void {
  const labelsByNode = new Map<string, string[]>();
  for (const { node, label } of cables.flatMap(({ ends }) => ends)) if (label) append(labelsByNode, node, label);
  for (const [name, device] of devices) {
    if (device.kind !== 'switch') continue;
    const { model } = device.configuration;
    // A port that an importer added, and that no line of the configuration names, has the line number 0.
    if (![...model.ports.values()].some(({ line }) => line > 0)) continue;
    const labels = labelsByNode.get(name) ?? [];

    const unconfigured = labels.filter((label) => !model.ports.get(portKey(label))?.line);
    if (unconfigured.length > 0) {
      const [has, settings] = unconfigured.length > 1 ? ['cables', 'those ports have'] : ['a cable', 'that port has'];
      draft.assumed.add(
        `${name} has ${has} on ${listed(unconfigured, 'and')}, which its configuration does not mention, ` +
          `so ${settings} the default settings`,
      );
    }
    for (const label of unconfigured) {
      draft.guesses.add(`${name}:${label}`, [
        "has a cable but is not in its switch's configuration, so it has the default settings",
        "have cables but are not in their switches' configurations, so they have the default settings",
      ]);
    }

    const uncabled = sparePorts(model, labels)
      .filter(({ port }) => (isUserPort(port) ? !hasStandIns : hasBridgingSettings(port)))
      .map(({ label }) => label);
    if (uncabled.length > 0) {
      const have = uncabled.length > 1 ? 'have' : 'has';
      draft.leftOut.add(`the settings of ${listed(uncabled, 'and')} on ${name}, which ${have} no cable`);
    }
  }
}

/** A running configuration lists every port, so a port with only a description or a speed is not worth a note. */
function hasBridgingSettings(port: PortModel): boolean {
  const { mode, allowed, nativeVlan, channel, channelMode, cost, priority, guard, linkType, bpduFilter } = port;
  const perTree = [port.byVlan, port.byInstance].flatMap((values) => [...values.cost, ...values.priority]);
  return (
    mode === 'trunk' ||
    allowed !== ALL_VLANS ||
    perTree.length > 0 ||
    // CatOS puts every port in a channel group with the mode `auto`.
    (channel !== undefined && channelMode !== 'auto') ||
    [nativeVlan, cost, priority, guard, linkType, bpduFilter].some((setting) => setting !== undefined)
  );
}
