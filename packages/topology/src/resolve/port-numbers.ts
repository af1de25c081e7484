import { labelNumber, labelOrder, portKey } from '@stplab/bridge-keys';
import { type Path, quote, refuse } from '../lab-error.ts';
import { LIMITS } from '../limits.ts';

/** One end of a link, as the file gives it. */
export interface Plug {
  label: string | undefined;
  path: Path;
}

/** Hands out the port numbers of one node. */
export class PortNumbers {
  private readonly owners = new Map<number, string>();
  private lowestFree = 1;

  constructor(private readonly node: string) {}

  claim(number: number, label: string, path: Path): number {
    if (number < 1 || number > LIMITS.portsPerNode) refuse(path, `port numbers run from 1 to ${LIMITS.portsPerNode}`);
    const owner = this.owners.get(number);
    if (owner !== undefined) refuse(path, `${this.node}:${label} and ${this.node}:${owner} both have number ${number}`);
    this.owners.set(number, label);
    return number;
  }

  next(path: Path): number {
    while (this.owners.has(this.lowestFree)) this.lowestFree++;
    return this.claim(this.lowestFree, String(this.lowestFree), path);
  }

  /**
   * Plugs without a number of their own take the lowest free ones in the order of the links. Those with a name then
   * swap theirs so that `Gi0/1` is below `Gi0/2`, as on a switch, where that order breaks ties.
   */
  assign(plugs: Plug[], declared: (label: string) => number | undefined): Map<Plug, number> {
    const numbers = new Map<Plug, number>();
    const seen = new Set<string>();
    for (const plug of plugs) {
      const { label, path } = plug;
      if (label === undefined) continue;
      if (seen.has(portKey(label))) {
        refuse(path, `${quote(`${this.node}:${label}`)} already has a link; join more than two ports with a hub`);
      }
      seen.add(portKey(label));
      const number = labelNumber(label) ?? declared(label);
      if (number !== undefined) numbers.set(plug, this.claim(number, label, path));
    }
    const free = plugs.filter((plug) => !numbers.has(plug)).map((plug) => ({ plug, number: this.next(plug.path) }));
    for (const { plug, number } of free) numbers.set(plug, number);
    const named = free.filter(({ plug }) => plug.label !== undefined);
    const sorted = named
      .map(({ plug }) => ({ plug, order: labelOrder(plug.label ?? '') }))
      .sort((a, b) => (a.order < b.order ? -1 : 1));
    sorted.forEach(({ plug }, index) => numbers.set(plug, named[index]?.number ?? 0));
    return numbers;
  }
}
