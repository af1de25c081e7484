import { parsePorts } from '@stplab/bridge-keys';
import { type IdSet, parseIds } from '../../id-set.ts';

/** What one line gave for a command's syntax. The grammar has checked every value. */
export class Given {
  /** Spelled out, in order. */
  readonly keywords: string[] = [];
  /** By the parameter's name. */
  readonly values = new Map<string, string>();

  /** False for the `no` and `default` forms. */
  get on(): boolean {
    return this.keywords[0] !== 'no' && this.keywords[0] !== 'default';
  }

  has(keyword: string): boolean {
    return this.keywords.includes(keyword);
  }

  /** Which of the keywords was given; undefined in a `no` form. */
  choice<Keyword extends string>(...choices: readonly Keyword[]): Keyword | undefined {
    return this.on ? choices.find((choice) => this.has(choice)) : undefined;
  }

  /** Undefined in a `no` form, so that one assignment serves both forms. */
  text(name: string): string | undefined {
    return this.on ? this.values.get(name) : undefined;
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
