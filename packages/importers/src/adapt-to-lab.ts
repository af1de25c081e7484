// A draft is a network as an importer found it. This file changes a draft to fit the rules of a lab, and records each
// change in the draft's notes: `assumed` for what had to be assumed, and `leftOut` for what was dropped.

import { listed } from '@stplab/topology';
import type { Cable, Device, Draft, End } from './draft.ts';

const MAX_NAME_LENGTH = 90;

/** Turns any text into a name that a lab file accepts. */
export function validName(text: string): string {
  const short = text.normalize('NFC').slice(0, MAX_NAME_LENGTH);
  return short.replace(/[\p{C}\p{Z}]+/gu, ' ').trim() || 'unnamed';
}

/** Hands out names that no other node has, by adding `-2`, `-3` and so on. */
export class UniqueNames {
  private readonly taken: Set<string>;
  private readonly suffixes = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  add(preferredName: string): string {
    const base = validName(preferredName.replaceAll(':', '-'));
    let name = base;
    while (this.taken.has(name)) {
      this.suffixes.set(base, (this.suffixes.get(base) ?? 1) + 1);
      name = `${base}-${this.suffixes.get(base)}`;
    }
    this.taken.add(name);
    return name;
  }
}

/**
 * Adapts a draft's devices and cables to the rules of a lab, in which a host has exactly one link, and that link leads
 * to a bridge or a hub.
 */
export function adaptToLab(draft: Draft): { devices: Map<string, Device>; cables: Cable[] } {
  const devices = new Map<string, Device>();
  const uniqueNames = new UniqueNames();
  const add = (preferredName: string, device: Device): string => {
    const name = uniqueNames.add(preferredName);
    devices.set(name, device);
    return name;
  };

  const kindOf = ({ node }: End): Device['kind'] | undefined => draft.devices.get(node)?.kind;
  const keptCables = draft.cables.filter(({ ends }) => {
    if (ends.some((end) => kindOf(end) === undefined)) return false;
    if (ends.some((end) => kindOf(end) !== 'host')) return true;
    draft.leftOut.add(`the link between ${ends[0].node} and ${ends[1].node}, neither of which is a switch`);
    return false;
  });
  const linkedNodes = new Set(keptCables.flatMap(({ ends }) => ends.map(({ node }) => node)));
  const labNames = new Map<string, string>();
  for (const [name, device] of draft.devices) {
    if (device.kind === 'host' && !linkedNodes.has(name)) draft.leftOut.add(`${name}, which has no link to a switch`);
    else labNames.set(name, add(name, device));
  }

  const cabledHostNames = new Set<string>();
  const toLabEndpoint = ({ node, label }: End): End => {
    const device = draft.devices.get(node);
    const name = labNames.get(node) ?? node;
    if (device?.kind === 'switch' && label !== undefined)
      return { node: name, label: device.configuration.dialect.ports.label(label) };
    if (device?.kind !== 'host') return { node: name, label: device?.kind === 'hub' ? undefined : label };
    if (!cabledHostNames.has(node)) {
      cabledHostNames.add(node);
      devices.set(name, { ...device, port: label });
      return { node: name };
    }
    draft.assumed.add(`${name} forwards nothing between its links, so each link gets a host of its own`);
    return { node: add(name, { ...device, port: label }) };
  };
  const cables = keptCables.map(({ ends: [a, b], keys }): Cable => ({
    ends: [toLabEndpoint(a), toLabEndpoint(b)],
    keys,
  }));
  const isRouterOnStick = (device: Device | undefined): boolean =>
    device?.kind === 'host' && (device.router?.routing.interfaces.some((one) => one.isSubinterface) ?? false);
  const untaggedHosts = [...labNames].flatMap(([name, labName]) =>
    cabledHostNames.has(name) && !isRouterOnStick(devices.get(labName)) ? [labName] : [],
  );
  for (const [name, device] of devices) {
    if (isRouterOnStick(device))
      draft.assumed.add(`${name} is a router on a stick, so it is a host, and sends no BPDUs`);
  }
  const description = untaggedHosts.length > 1 ? 'are plain hosts, which send' : 'is a plain host, which sends';
  if (untaggedHosts.length > 0)
    draft.assumed.add(`${listed(untaggedHosts, 'and')} ${description} untagged frames and no BPDUs`);
  return { devices, cables };
}
