/** A wrong flag or config. The command exits with status 2. */
export class UsageError extends Error {
  readonly code: string = 'SHOAL_USAGE';
  /** Given the command's arguments, returns advice on what to run instead. */
  adviceFor?(args: readonly string[]): string | undefined;
}

/** A failure that a retry cannot fix. Its message names the cause and the remedy. */
export class Fault extends Error {
  readonly code: string = 'SHOAL_FAULT';
}

/** Stored data is corrupt. */
export class Damage extends Fault {
  override readonly code = 'SHOAL_DAMAGE';
}

/** A temporary failure: the service cannot answer now, and the caller may retry. */
export class Unavailable extends Error {
  readonly code: string = 'SHOAL_UNAVAILABLE';
}

/**
 * An error loses its class when it crosses threads. This table restores the class from the code.
 */
export const ERRORS_BY_CODE = new Map(
  [UsageError, Fault, Damage, Unavailable].map((kind) => [new kind().code, kind]),
);

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of an error, such as `ENOENT`. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
