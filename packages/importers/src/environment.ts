/**
 * Values shorter than this are not hidden. A short value, such as a port number, would match ordinary words and numbers
 * in a message.
 */
const MIN_HIDDEN_LENGTH = 5;

/** The environment variables that an imported file may refer to. Their values may be secrets, so messages hide them. */
export class Environment {
  private readonly namesByValue = new Map<string, string>();

  constructor(private readonly variables: NodeJS.ProcessEnv) {}

  get(name: string): string | undefined {
    const value = Object.hasOwn(this.variables, name) ? this.variables[name] : undefined;
    for (const line of value?.split('\n') ?? []) {
      if (line.trim().length >= MIN_HIDDEN_LENGTH) this.namesByValue.set(line.trim(), name);
    }
    return value;
  }

  /** Replaces each value that was looked up with its variable's name, except for values inside `publicNames`. */
  hideValues(message: string, publicNames: string[] = []): string {
    let redactedMessage = message;
    for (const [value, name] of this.namesByValue) {
      if (!redactedMessage.includes(value) || publicNames.some((publicName) => publicName.includes(value))) continue;
      redactedMessage = redactedMessage.replaceAll(value, () => `$${name}`);
    }
    return redactedMessage;
  }
}
