/** A wrong flag or config. The command exits with status 2. */
export class UsageError extends Error {
  readonly code: string = 'SHOAL_USAGE';
  /** What to run in place of the command with these arguments. */
  adviceFor?(args: readonly string[]): string | undefined;
}

/** A failure that retrying cannot mend. Its message names the cause and the remedy. */
export class Fault extends Error {
  readonly code: string = 'SHOAL_FAULT';
}

/** Stored bytes are not what was written. */
export class Damage extends Fault {
  override readonly code = 'SHOAL_DAMAGE';
}

/** The service cannot answer now, but may soon. */
export class Unavailable extends Error {
  readonly code: string = 'SHOAL_UNAVAILABLE';
}

/** Between threads an error keeps only its code, by which it gets its class back. */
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
