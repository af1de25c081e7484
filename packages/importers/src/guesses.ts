import { append, listed, printable } from '@stplab/topology';

/** A sentence lists this many names at most, and gives only a count of the rest. */
const MAX_LISTED_NAMES = 4;

/** The words that follow the names in a sentence, in the singular and in the plural. */
export type Wording = readonly [one: string, several: string];

/** This guess and the next are defined here because several importers make them. */
export const NO_CONFIGURATION: Wording = [
  "has no configuration, so it is taken to have its platform's defaults",
  "have no configuration, so they are taken to have their platforms' defaults",
];
export const TAKEN_FOR_HUB: Wording = [
  'is taken for a hub, which passes BPDUs and every VLAN',
  'are taken for hubs, which pass BPDUs and every VLAN',
];

/**
 * Collects guesses: the assumptions of an import that could change which users lose service, or for how long. `stplab
 * assess` shows them beside its results. Guesses with the same wording share one sentence.
 */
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
      return printable(`${listed(names, 'and', MAX_LISTED_NAMES)} ${names.length > 1 ? several : one}.`);
    });
  }
}
