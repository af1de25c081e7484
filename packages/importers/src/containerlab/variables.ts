import { LabError, LIMITS, listed } from '@stplab/topology';
import type { Environment } from '../environment.ts';

/** Matches a variable's name, which cannot start with a digit or be a lone underscore. */
const NAME = String.raw`\p{L}[\p{L}\d_]*|_[\p{L}\d_]+`;
const REFERENCE = new RegExp(String.raw`\$\$|\$(${NAME})|\$\{(${NAME})(:?[-=+])?([^}]*)(\}?)`, 'gu');
const ONLY_A_VARIABLE = new RegExp(String.raw`^\$(${NAME})$`, 'u');

const COMMENT = /^\s*[#!]/;
/**
 * Matches the text just before a variable whose value cannot change the lab, and which therefore gets no note. Nearly
 * every public topology has such a variable in `image`.
 */
const HARMLESS_CONTEXT = /\b(image|license|username|password|secret)["']?:? [^,\s]*$/;
const CONTEXT_LENGTH = 120;

const OUTCOMES = {
  set: ['is taken from the environment', 'are taken from the environment'],
  default: ['has no value, so its default is used', 'have no value, so their defaults are used'],
  unset: ['has no value and no default', 'have no value and no default'],
} as const;

type Outcome = keyof typeof OUTCOMES;

/**
 * Expands environment variables as containerlab does, which is with github.com/hellt/envsubst in its "no replace" mode.
 * That differs from a shell in two ways: a variable with no value stays in the text as `$NAME`, and `:+` equals `+`.
 */
export class VariableExpander {
  private readonly outcomes = new Map<string, Outcome>();

  constructor(private readonly environment: Environment) {}

  expand(text: string, file: string): string {
    if (!text.includes('$')) return text;
    let length = text.length;
    const expandLine = (line: string, index: number): string => {
      const refuse = (reason: string): never => {
        throw new LabError(reason, { file, line: index + 1 });
      };
      const isComment = COMMENT.test(line);
      return line.replace(
        REFERENCE,
        (
          match,
          bareName?: string,
          bracedName?: string,
          operator?: string,
          word = '',
          closingBrace = '',
          offset = 0,
        ) => {
          const name = bareName ?? bracedName;
          if (name === undefined) return '$';
          if (bracedName !== undefined && !closingBrace)
            refuse('a "${" has no closing brace; write "$$" for a dollar sign');
          const [value, outcome] = this.evaluate(name, operator, word);
          length += value.length - match.length;
          if (length > LIMITS.fileBytes) refuse('with its variables expanded, the file is over the size limit');
          // A `$NAME` that has no braces and is not set is usually a shell's variable or part of a password hash, so no
          // note names it.
          const isVariable = bracedName !== undefined || outcome === 'set';
          const context = line.slice(Math.max(0, offset - CONTEXT_LENGTH), offset);
          if (isVariable && !isComment && !HARMLESS_CONTEXT.test(context)) this.outcomes.set(name, outcome);
          return value;
        },
      );
    };
    return text.split('\n').map(expandLine).join('\n');
  }

  /** Returns notes that say where each variable got its value. They name the variables, and never quote a value. */
  notes(): string[] {
    return Object.entries(OUTCOMES).flatMap(([outcome, [one, several]]) => {
      const names = [...this.outcomes].flatMap(([name, variableOutcome]) =>
        variableOutcome === outcome ? [name] : [],
      );
      if (names.length === 0) return [];
      return names.length > 1 ? `the variables ${listed(names, 'and')} ${several}` : `the variable ${names[0]} ${one}`;
    });
  }

  private evaluate(name: string, operator: string | undefined, word: string): [value: string, outcome: Outcome] {
    const value = this.environment.get(name);
    const withoutOperator: [string, Outcome] = value ? [value, 'set'] : [`$${name}`, 'unset'];
    if (operator === undefined || word === '') return withoutOperator;
    if (operator.endsWith('+')) return value === undefined ? ['', 'unset'] : [this.evaluateWord(word), 'set'];
    const usesDefault = operator.startsWith(':') ? !value : value === undefined;
    return usesDefault ? [this.evaluateWord(word), 'default'] : withoutOperator;
  }

  /** The word after an operator is either one variable or plain text. */
  private evaluateWord(word: string): string {
    const name = ONLY_A_VARIABLE.exec(word)?.[1];
    return (name !== undefined && this.environment.get(name)) || word;
  }
}
