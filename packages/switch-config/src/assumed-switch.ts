import { labelOfChannel } from '@stplab/bridge-keys';
import { emptyPort, emptySwitch, IOS_PLATFORM } from './cisco/model.ts';
import { readingOfModel } from './cisco/reading.ts';
import { type Configuration, configurationOf, findPort } from './configuration.ts';
import { ios } from './dialects/ios.ts';
import { Findings } from './findings.ts';
import { idSet } from './id-set.ts';
import { interfaceKey } from './interface-name.ts';

/**
 * A switch that has no configuration, and is known only from its neighbours' CDP output. It is assumed to be an IOS
 * switch with default priorities, whose protocol, MST region and ports match those of its neighbours.
 */
export class AssumedSwitch {
  readonly configuration: Configuration;
  private readonly model = emptySwitch(IOS_PLATFORM);
  /** This switch's channel numbers, by the neighbour's name and channel number. */
  private readonly channels = new Map<string, number>();

  constructor(name: string) {
    // A configuration needs a list of warnings and the result of parsing a text. Here both start out empty.
    const findings = new Findings(name);
    const reading = { ...readingOfModel(this.model, findings), device: null, routing: { interfaces: [] } };
    this.configuration = configurationOf(reading, ios, findings);
  }

  /** Configures the port `label` to match the neighbour's port that it is cabled to. */
  matchNeighbour(label: string, neighbour: { name: string; configuration: Configuration; label: string }): void {
    const { model, channels } = this;
    const farConfiguration = neighbour.configuration;
    this.configuration.protocol = model.protocol ??= farConfiguration.protocol;
    if (model.region.name === undefined) {
      // The neighbour's MST region does not depend on the rest of the lab, so its lab-file keys are asked for with no lab.
      const noLab = { vlans: idSet([]), labVlans: idSet([]), fallback: {}, overrides: {} };
      const { mst = {} } = farConfiguration.keysIn(noLab).bridge;
      const vlansByInstance = Object.entries(mst.instances ?? {}).flatMap(([id, { vlans }]) =>
        vlans ? [[Number(id), idSet(vlans)] as const] : [],
      );
      model.region = { name: mst.region, revision: mst.revision, vlans: new Map(vlansByInstance) };
    }
    const farPort = findPort(farConfiguration, neighbour.label);
    if (!farPort) return;
    const farChannel =
      farPort.channel === undefined ? undefined : findPort(farConfiguration, labelOfChannel(farPort.channel));
    const { mode, accessVlan, nativeVlan } = farChannel?.mode ? farChannel : farPort;
    const farChannelKey = `${neighbour.name}:${farPort.channel}`;
    if (farPort.channel && !channels.has(farChannelKey)) channels.set(farChannelKey, channels.size + 1);
    const channelMode = farPort.channelMode === 'passive' ? 'active' : farPort.channelMode;
    const port = {
      ...emptyPort(label),
      mode,
      accessVlan,
      nativeVlan,
      channel: channels.get(farChannelKey),
      channelMode,
    };
    model.ports.set(interfaceKey(label), port);
    this.configuration.ports.set(interfaceKey(label), port);
  }
}
