/** A wrong flag or config. The command exits with status 2. */
export class UsageError extends Error {}

/** A failure that retrying cannot mend. Its message names the cause and the remedy. */
export class Fault extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, such as `ENOENT`. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
