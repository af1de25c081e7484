/** The machine, the container engine or a node's process failed. This says nothing about the network under test. */
export class EnvironmentError extends Error {
  override readonly name = 'EnvironmentError';
}

/** The user's command, options or request are wrong, or ask for something that is not possible. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
