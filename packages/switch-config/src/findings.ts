const MAX_LISTED_LINES = 12;

/** A configuration is over a limit, or a command cannot be carried out. */
export class ConfigurationError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/**
 * Collects the notes on what a configuration says but the lab does not model. Lines with the same problem share one
 * message. Messages are printed and stored, so they must never quote free text, which may be a password.
 */
export class Findings {
  private readonly linesByMessage = new Map<string, Set<number>>();

  constructor(private readonly file: string) {}

  /** Adds a note on one line. Line 0 stands for the whole file. */
  add(line: number, message: string): void {
    this.linesByMessage.set(message, (this.linesByMessage.get(message) ?? new Set<number>()).add(line));
  }

  messages(): string[] {
    return [...this.linesByMessage]
      .map(([message, lines]) => ({ message, lines: [...lines] }))
      .sort((a, b) => (a.lines[0] ?? 0) - (b.lines[0] ?? 0))
      .map(({ message, lines: [first, ...others] }) => {
        const more = others.length > MAX_LISTED_LINES ? ` and ${others.length - MAX_LISTED_LINES} more` : '';
        const list = others.slice(0, MAX_LISTED_LINES).join(', ') + more;
        const also = others.length > 0 ? ` (also line${others.length > 1 ? 's' : ''} ${list})` : '';
        return `${this.file}${first ? `:${first}` : ''}: ${message}${also}`;
      });
  }
}
