import { append, listed, printable } from '@stplab/topology';

/** The names that a sentence lists before it counts the rest. */
const LISTED_NAMES = 4;

/** What follows the names, for one name and for several. */
export type Wording = readonly [one: string, several: string];

/** For the guesses that several importers make. */
export const NO_CONFIGURATION: Wording = [
  "has no configuration, so it is taken to have its platform's defaults",
  "have no configuration, so they are taken to have their platforms' defaults",
];
export const TAKEN_FOR_HUB: Wording = [
  'is taken for a hub, which passes BPDUs and every VLAN',
  'are taken for hubs, which pass BPDUs and every VLAN',
];

/** The assumptions that could change who is out, or for how long. Those that are worded alike share a sentence. */
export class Guesses {
  private readonly names = new Map<string, string[]>();
  private readonly wordings = new Map<string, Wording>();

  add(name: string, wording: Wording): void {
    const [key] = wording;
    this.wordings.set(key, wording);
    append(this.names, key, name);
  }

  sentences(): string[] {
    return [...this.wordings].map(([key, [one, several]]) => {
      const names = [...new Set(this.names.get(key))];
      return printable(`${listed(names, 'and', LISTED_NAMES)} ${names.length > 1 ? several : one}.`);
    });
  }
}
