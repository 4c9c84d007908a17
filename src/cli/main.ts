import { CommanderError } from 'commander';
import { codeOf, Fault, UsageError } from '../base/errors.js';
import { program } from './program.js';

function statusOf(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isExpected =
    error instanceof UsageError || error instanceof Fault || codeOf(error) === 'ENOSPC';
  console.error(isExpected ? `shoal: ${(error as Error).message}` : error);
  return error instanceof UsageError ? 2 : 1;
}

// A reader such as `head` has seen enough.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

// A write past a limit on file size must fail, not end the process. Node sees to that, but
// write-file-atomic's exit hook undoes it.
if (process.platform !== 'win32') process.on('SIGXFSZ', () => undefined);

const status = await program()
  .parseAsync()
  .then(() => 0, statusOf);
// kafkajs may still hold retry timers for connections that are gone.
process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
