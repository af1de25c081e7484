import { parsePorts } from '@stplab/bridge-keys';
import { type IdSet, parseIds } from '../../id-set.ts';

/** The keywords and values of one command line. The grammar has already checked every value. */
export class CommandArgs {
  /** The keywords in the order of the line, each spelled in full. */
  readonly keywords: string[] = [];
  /** The values, by the name of their parameter. */
  readonly values = new Map<string, string>();

  /** False for the `no` and `default` forms of a command, and otherwise true. */
  get isPositiveForm(): boolean {
    return this.keywords[0] !== 'no' && this.keywords[0] !== 'default';
  }

  has(keyword: string): boolean {
    return this.keywords.includes(keyword);
  }

  /** Returns whichever of the keywords the line has. Returns undefined for a `no` form. */
  choice<Keyword extends string>(...choices: readonly Keyword[]): Keyword | undefined {
    return this.isPositiveForm ? choices.find((choice) => this.has(choice)) : undefined;
  }

  /**
   * Returns a parameter's value. It returns undefined for a `no` form, so one assignment can both set and reset a
   * field.
   */
  text(name: string): string | undefined {
    return this.isPositiveForm ? this.values.get(name) : undefined;
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : Number(text);
  }

  ids(name: 'vlans' | 'instances'): IdSet | undefined {
    return parseIds(this.values.get(name) ?? '', 0) ?? undefined;
  }

  ports(): string[] {
    return parsePorts(this.values.get('interfaces') ?? this.values.get('ports') ?? '') ?? [];
  }
}
