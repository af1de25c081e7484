/** The machine, the container engine or a node failed. The lab itself may be sound. */
export class EnvironmentError extends Error {
  override readonly name = 'EnvironmentError';
}

/** What was asked cannot be done as asked. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
