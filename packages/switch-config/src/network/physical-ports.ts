import { labelOfChannel, withoutUndefined } from '@stplab/bridge-keys';
import { type Configuration, findPort } from '../configuration.ts';
import type { SwitchPort } from '../reading.ts';
import { formsChannel } from './negotiation.ts';

/** One end of a cable, with what the lab file says about it. */
export interface CableEnd {
  node: string;
  label?: string;
  isHost: boolean;
  trunk?: boolean;
  channel?: number;
  /** The speed that the lab file gives the link. */
  linkSpeedBitsPerS?: number;
}

/** One end of a cable. The optional fields are set only if its node has a configuration. */
export interface PhysicalPort {
  end: CableEnd;
  configuration?: Configuration;
  /** The port as it is configured. A member of a channel has the channel's mode, whether or not the channel forms. */
  port?: SwitchPort;
  /** The number of the port's channel, if that channel has formed. */
  formedChannel?: number;
}

/** Looks up the configuration of both ends of each cable, and decides which port channels form. */
export function physicalPortsOf(
  cables: [CableEnd, CableEnd][],
  switches: Map<string, Configuration>,
): [PhysicalPort, PhysicalPort][] {
  const farChannelKeys = new Map<string, string>();
  return cables.map(([first, second]) => {
    const [a, b] = [physicalPort(first, switches), physicalPort(second, switches)];
    const problem = whyNoChannel(a, b, farChannelKeys) ?? whyNoChannel(b, a, farChannelKeys);
    for (const [near, far] of [[a, b] as const, [b, a] as const]) {
      const { port, configuration } = near;
      if (port?.channel === undefined || !configuration) continue;
      if (problem === undefined) {
        farChannelKeys.set(channelKey(near), channelKey(far));
        near.formedChannel = port.channel;
      } else if (!port.channelIsOptional) {
        configuration.findings.add(port.line, `${port.name} runs alone, outside channel ${port.channel}: ${problem}`);
      }
    }
    return [a, b];
  });
}

function physicalPort(end: CableEnd, switches: Map<string, Configuration>): PhysicalPort {
  const configuration = switches.get(end.node);
  if (!configuration) return { end };
  const port = findPort(configuration, end.label ?? '') ?? { name: end.label ?? '', line: 0 };
  if (port.channel === undefined) return { end, configuration, port };
  const { mode, noNegotiate, routed } = findPort(configuration, labelOfChannel(port.channel)) ?? {};
  return { end, configuration, port: { ...port, ...withoutUndefined({ mode, noNegotiate, routed }) } };
}

/** Returns a key that is the same for all members of one channel on one node. */
function channelKey({ end, port }: PhysicalPort): string {
  return `${end.node}:${end.channel ?? port?.channel ?? ''}`;
}

/**
 * Returns the reason why `near` cannot join its channel. `farChannelKeys` maps each channel that has formed to the
 * channel at its far end.
 */
function whyNoChannel(near: PhysicalPort, far: PhysicalPort, farChannelKeys: Map<string, string>): string | undefined {
  if (near.port?.channel === undefined) return undefined;
  const farChannelKey = farChannelKeys.get(channelKey(near));
  if (farChannelKey !== undefined && (farChannelKey !== channelKey(far) || far.end.isHost)) {
    return "the channel's other members lead elsewhere";
  }
  if (far.end.isHost) return near.port.channelMode === 'auto' ? 'no host asks for a channel' : undefined;
  if (far.end.channel !== undefined) return undefined;
  if (far.port?.channel === undefined) return `its far end, on ${far.end.node}, is in no channel`;
  if (channelKey(near) === channelKey(far)) return 'it is cabled to another member';
  const [nearMode = 'on', farMode = 'on'] = [near.port.channelMode, far.port.channelMode];
  return formsChannel(nearMode, farMode) ? undefined : `the modes ${nearMode} and ${farMode} form no channel`;
}
