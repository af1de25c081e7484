// Reads a folder of switch configurations and cabling into a draft, which is a network that does not yet follow the
// rules of a lab. The draft collects three kinds of notes: `assumed`, `leftOut`, and `guesses` for the assumptions that
// could change which users lose service.

import { basename, parse } from 'node:path';
import {
  AssumedSwitch,
  type Configuration,
  type IdSet,
  idsOf,
  interfaceKey,
  keyOfPort,
  readConfiguration,
} from '@stplab/switch-config';
import { LabError } from '@stplab/topology';
import { type Device, Draft, type End } from '../draft.ts';
import { turnRoutersOnSticksIntoHosts } from '../routers.ts';
import { checkLimit, checkVlanLimit, type SizeLimits } from '../size-limits.ts';
import { readCablingList } from './cabling-list.ts';
import { possibleHostnames, type Neighbour, readCdp } from './cdp.ts';

const SWITCHPORT_COMMAND = /^ {0,4}switchport mode (access|trunk)/m;

export interface TextFile {
  path: string;
  text: string;
}

/**
 * Reads configurations together with a cabling list or CDP output, in any mix of files. Returns null if the files hold
 * no cabling.
 */
export function readFolder(name: string, files: TextFile[], limits: SizeLimits = {}): Draft | null {
  // Reading thousands of configurations takes seconds, so this quick count refuses an oversized network first.
  checkLimit(limits, 'switches', files.filter(({ text }) => SWITCHPORT_COMMAND.test(text)).length);
  const folder = new FolderReader(name, limits);
  const deviceNamesByFile = files.map((file) => folder.addConfiguration(file));
  const neighbours = files.map(({ text }) => readCdp(text));
  files.forEach((file, index) => {
    if (deviceNamesByFile[index] !== undefined || neighbours[index]) return;
    const cables = readCablingList(file.text, file.path, (end) => folder.isSwitchPort(end));
    if (!cables)
      folder.draft.leftOut.add(`${basename(file.path)}, which is not a configuration, a cabling list or CDP output`);
    for (const [a, b] of cables ?? []) folder.connect(a, b);
  });
  files.forEach((file, index) => {
    for (const neighbour of neighbours[index] ?? [])
      folder.addNeighbour(neighbour, deviceNamesByFile[index], file.path);
  });
  turnRoutersOnSticksIntoHosts(folder.draft);
  return folder.draft.cables.length > 0 ? folder.draft : null;
}

class FolderReader {
  readonly draft: Draft;
  /** The name of each device in the draft, by its hostname and by its file name, both in lower case. */
  private readonly names = new Map<string, string>();
  /** The file that each device's configuration came from. */
  private readonly sources = new Map<string, string>();
  /** The far end of each port that has a cable. Both the keys and the values come from `endKey`. */
  private readonly farEnds = new Map<string, string>();
  /** The switches that have no configuration, and are known only from their neighbours' CDP output. */
  private readonly assumedSwitches = new Map<string, AssumedSwitch>();
  private switchCount = 0;
  private declaredVlans: IdSet = 0n;

  constructor(
    name: string,
    private readonly limits: SizeLimits,
  ) {
    this.draft = new Draft(name);
  }

  findDeviceName(name: string): string | undefined {
    return this.names.get(nameKey(name));
  }

  /**
   * Returns whether a cable ends at a switch's port. A configuration need not list every port, so any label that looks
   * like a switch port counts too.
   */
  isSwitchPort({ node, label = '' }: End): boolean {
    const device = this.draft.devices.get(this.findDeviceName(node) ?? '');
    if (device?.kind !== 'switch') return false;
    const key = keyOfPort(device.configuration, label);
    return device.configuration.ports.has(key) || /^([a-z]{0,3}\d+(\/\d+)+|et\d+)$/.test(key);
  }

  /** Adds the device and returns its name if the file is a configuration. Otherwise returns undefined. */
  addConfiguration({ path, text }: TextFile): string | undefined {
    const configuration = readConfiguration(text, basename(path));
    if (configuration.device === null) return undefined;
    const stem = parse(path).name;
    const { hostname } = configuration;
    const name = hostname && !/^(switch|router|console)$/i.test(hostname) ? hostname : stem;
    const earlierFile = this.sources.get(nameKey(name));
    if (earlierFile)
      throw new LabError(`this and ${earlierFile} are both configurations of ${name}; give only one`, { file: path });
    this.sources.set(nameKey(name), basename(path));
    this.names.set(nameKey(name), name);
    if (!this.findDeviceName(stem)) this.names.set(nameKey(stem), name);
    if (configuration.device === 'switch') this.checkSize(configuration);
    this.draft.devices.set(name, deviceOf(configuration));
    return name;
  }

  addNeighbour(
    { seenBy, localPort, deviceId, port, isSwitch }: Neighbour,
    deviceOfFile: string | undefined,
    path: string,
  ): void {
    const stem = parse(path).name;
    const namesFromFile = [stem, stem.replace(/[-_.]?(show[-_.]?)?cdp([-_.]?nei[a-z]*)?([-_.]?detail)?[-_.]?/i, '')];
    const localDevice = seenBy ?? deviceOfFile ?? namesFromFile.find((name) => this.findDeviceName(name));
    if (localDevice === undefined) {
      const reason =
        'cannot tell which switch listed these neighbours; keep the prompt, or name the file after the switch';
      throw new LabError(reason, { file: path });
    }
    const candidates = possibleHostnames(deviceId);
    const remoteDevice = candidates.find((name) => this.findDeviceName(name)) ?? candidates[0] ?? deviceId;
    if (isSwitch) this.addAssumedSwitch(remoteDevice);
    this.connect({ node: localDevice, label: localPort }, { node: remoteDevice, label: port });
  }

  /** Adds a cable, unless it is known already. CDP lists most cables twice, once from each end. */
  connect(first: End, second: End): void {
    const [a, b] = [this.resolveEnd(first), this.resolveEnd(second)];
    const [keyA, keyB] = [this.endKey(a), this.endKey(b)];
    if (this.farEnds.get(keyA) === keyB || this.farEnds.get(keyB) === keyA) return;
    const occupiedEnd = [a, b].find((end) => end.label !== undefined && this.farEnds.has(this.endKey(end)));
    if (occupiedEnd) {
      const cable = [a, b].map(({ node, label }) => (label ? `${node}:${label}` : node)).join(' -- ');
      this.draft.guesses.add(`${occupiedEnd.node}:${occupiedEnd.label}`, [
        'has two cables in the cabling, and only the first is used',
        'each have two cables in the cabling, and only the first is used',
      ]);
      return void this.draft.leftOut.add(
        `the cable ${cable}, since ${occupiedEnd.node}:${occupiedEnd.label} has one already`,
      );
    }
    this.farEnds.set(keyA, keyB).set(keyB, keyA);
    this.draft.cables.push({ ends: [a, b] });
    this.matchAssumedSwitch(a, b);
    this.matchAssumedSwitch(b, a);
  }

  private checkSize({ vlans }: Configuration): void {
    checkLimit(this.limits, 'switches', ++this.switchCount);
    if ((vlans.declared & ~this.declaredVlans) === 0n) return;
    this.declaredVlans |= vlans.declared;
    checkVlanLimit(this.limits, idsOf(this.declaredVlans));
  }

  /** Returns the end with its device's name in the draft. A device that is not known yet is added as a host. */
  private resolveEnd({ node, label }: End): End {
    const name = this.findDeviceName(node) ?? node;
    if (!this.draft.devices.has(name)) {
      this.names.set(nameKey(name), name);
      this.draft.devices.set(name, { kind: 'host' });
      if (label?.includes('/')) {
        this.draft.assumed.add(`${name} has no configuration here, so it is taken for a host`);
        this.draft.devices.set(name, { kind: 'host', isUnknown: true });
      }
    }
    return { node: name, label };
  }

  private addAssumedSwitch(name: string): void {
    if (this.findDeviceName(name)) return;
    const assumedSwitch = new AssumedSwitch(name);
    this.names.set(nameKey(name), name);
    this.assumedSwitches.set(name, assumedSwitch);
    this.draft.devices.set(name, { kind: 'switch', configuration: assumedSwitch.configuration });
    this.draft.assumed.add(
      `${name} has no configuration, so it has default priorities, and matches its neighbours' ports`,
    );
    this.draft.guesses.add(name, [
      'is a switch with no configuration, so it is taken to have default priorities, and no users or gateways',
      'are switches with no configuration, so they are taken to have default priorities, and no users or gateways',
    ]);
  }

  /** If `near` is on a switch with no configuration, gives that port settings that match the port at `far`. */
  private matchAssumedSwitch(near: End, far: End): void {
    const device = this.draft.devices.get(far.node);
    if (device?.kind !== 'switch' || near.label === undefined) return;
    const neighbour = { name: far.node, configuration: device.configuration, label: far.label ?? '' };
    this.assumedSwitches.get(near.node)?.matchNeighbour(near.label, neighbour);
  }

  private endKey({ node, label = '' }: End): string {
    const device = this.draft.devices.get(node);
    return `${node}:${device?.kind === 'switch' ? keyOfPort(device.configuration, label) : interfaceKey(label)}`;
  }
}

function deviceOf(configuration: Configuration): Device {
  if (configuration.device !== 'router') return { kind: 'switch', configuration };
  const listedLast = ![...configuration.ports.values()].some(({ routed }) => routed);
  return { kind: 'host', router: configuration, listedLast };
}

/** Normalises a name for lookup. macOS may store the accents in a file name separately from their letters. */
function nameKey(name: string): string {
  return name.normalize('NFC').toLowerCase();
}
