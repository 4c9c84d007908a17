import { CommanderError } from 'commander';
import { codeOf, Fault, UsageError } from '../base/errors.js';
import { program } from './program.js';

function statusOf(error: unknown, args: readonly string[]): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isExpected =
    error instanceof UsageError || error instanceof Fault || codeOf(error) === 'ENOSPC';
  console.error(isExpected ? `shoal: ${(error as Error).message}` : error);
  const advice = error instanceof UsageError && error.adviceFor?.(args);
  if (advice) console.error(advice);
  return error instanceof UsageError ? 2 : 1;
}

/** Runs the command that these arguments name, prints any error, and returns the exit status. */
export function runCommand(args: readonly string[]): Promise<number> {
  return program()
    .parseAsync(args, { from: 'user' })
    .then(
      () => 0,
      (error) => statusOf(error, args),
    );
}
