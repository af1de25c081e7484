import { type BridgeKeys, labelOfChannel, mergeKeys, ownValue } from '@stplab/bridge-keys';
import { type Configuration, findPort, keyOfPort } from '../configuration.ts';
import type { ConfigCommand } from '../dialect.ts';
import { formatIds, type IdSet, idSet } from '../id-set.ts';
import { type ChangeTarget, pathOf, type Setting, settingsOf } from './setting.ts';

/** A switch as it is in a lab. `keys` and `vlans` are what `switchKeys` returned for it. */
export interface ConfiguredSwitch {
  configuration: Configuration;
  keys: BridgeKeys;
  vlans: IdSet;
}

/** The commands for a whole change, or else one reason for each setting that cannot be written. */
export type WrittenChange = { commands: string[] } | { unsupported: string[] };

/**
 * Writes a change as commands in a switch's own dialect, to be entered in configuration mode. The change lists bridge
 * keys, which are settings as a lab file writes them. A key that is present but undefined is removed. A change is
 * written in full or not at all.
 */
export function writeChange({ configuration, keys, vlans }: ConfiguredSwitch, change: BridgeKeys): WrittenChange {
  const { dialect } = configuration;
  const labels = new Map(Object.keys(keys.ports ?? {}).map((label) => [keyOfPort(configuration, label), label]));
  const ports = Object.entries(change.ports ?? {}).map(([name, port]) => [
    labels.get(keyOfPort(configuration, name)) ?? dialect.ports.label(name),
    port,
  ]);
  const changeWithLabLabels = { ...change, ports: Object.fromEntries(ports) };
  const after = mergeKeys(keys, changeWithLabLabels);
  const target = {
    before: keys,
    after: { ...after, protocol: after.protocol ?? dialect.defaults.keys.protocol },
    vlans,
  };

  const commands: ConfigCommand[] = [];
  const unsupported: string[] = [];
  for (const setting of settingsOf(changeWithLabLabels)) {
    const reason = whyImpossible(setting, target, configuration);
    const commandsOrReason = reason === undefined ? dialect.write(setting, target) : { unsupported: reason };
    if (Array.isArray(commandsOrReason)) commands.push(...commandsOrReason);
    else unsupported.push(`${pathOf(setting)}: ${commandsOrReason.unsupported}`);
  }
  return unsupported.length > 0 ? { unsupported } : { commands: linesOf(commands) };
}

/** Returns the reason why a setting cannot be written in any dialect, if there is one. */
function whyImpossible(
  setting: Setting,
  { before, vlans }: ChangeTarget,
  configuration: Configuration,
): string | undefined {
  const texts = [setting.value, 'port' in setting ? setting.port : ''].filter((text) => typeof text === 'string');
  if (texts.some((text) => /[\p{C}\p{Zl}\p{Zp}]/u.test(text))) return 'a command cannot hold control characters';
  const missingVlans = idSet(vlansNamedBy(setting)) & ~vlans;
  if (missingVlans) return `the switch does not have VLAN ${formatIds(missingVlans)}`;
  if (!('port' in setting)) return undefined;
  if (findPort(configuration, setting.port)?.routed) return 'this is a routed port';
  const channel = ownValue(before.ports, setting.port)?.channel;
  if (channel === undefined || setting.key === 'shutdown') return undefined;
  return `this port is a member of ${labelOfChannel(channel)}, so change the channel instead`;
}

function vlansNamedBy(setting: Setting): number[] {
  if (setting.scope === 'vlan' || setting.scope === 'port-vlan') return [setting.id];
  if (setting.key === 'trunk') return Array.isArray(setting.value) ? setting.value : [];
  return setting.key === 'vlan' && setting.value !== undefined ? [setting.value] : [];
}

/** Enters each submode once for a run of commands that belong in it, and drops a command that repeats the last one. */
function linesOf(commands: ConfigCommand[]): string[] {
  const lines: string[] = [];
  let mode: { enter: string; leave: string } | undefined;
  for (const command of commands) {
    const { text, within } = typeof command === 'string' ? { text: command, within: undefined } : command;
    if (mode?.enter !== within?.enter) {
      if (mode) lines.push(` ${mode.leave}`);
      if (within) lines.push(within.enter);
      mode = within;
    }
    const line = within ? ` ${text}` : text;
    if (line !== lines.at(-1)) lines.push(line);
  }
  return mode ? [...lines, ` ${mode.leave}`] : lines;
}
