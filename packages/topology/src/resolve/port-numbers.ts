import { numberOfLabel, portKey, sortKeyOfLabel } from '@stplab/bridge-keys';
import { type Path, quote, refuse } from '../lab-error.ts';
import { LIMITS } from '../limits.ts';

/** One end of a link, as the file gives it. */
export interface DeclaredEnd {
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
   * Numbers a node's link ends. Ends with no number of their own take the lowest free numbers, in the order of the
   * links. Among these, the ends with a label then swap numbers so that `Gi0/1` is below `Gi0/2`. A real switch has
   * that order too, and it breaks ties in spanning tree.
   */
  assign(ends: DeclaredEnd[], numberFromKeys: (label: string) => number | undefined): Map<DeclaredEnd, number> {
    const numbers = new Map<DeclaredEnd, number>();
    const seen = new Set<string>();
    for (const end of ends) {
      const { label, path } = end;
      if (label === undefined) continue;
      if (seen.has(portKey(label))) {
        refuse(path, `${quote(`${this.node}:${label}`)} already has a link; join more than two ports with a hub`);
      }
      seen.add(portKey(label));
      const number = numberOfLabel(label) ?? numberFromKeys(label);
      if (number !== undefined) numbers.set(end, this.claim(number, label, path));
    }
    const unnumbered = ends.filter((end) => !numbers.has(end)).map((end) => ({ end, number: this.next(end.path) }));
    for (const { end, number } of unnumbered) numbers.set(end, number);
    const labelledEnds = unnumbered.filter(({ end }) => end.label !== undefined);
    const sorted = labelledEnds
      .map(({ end }) => ({ end, order: sortKeyOfLabel(end.label ?? '') }))
      .sort((a, b) => (a.order < b.order ? -1 : 1));
    sorted.forEach(({ end }, index) => numbers.set(end, labelledEnds[index]?.number ?? 0));
    return numbers;
  }
}
