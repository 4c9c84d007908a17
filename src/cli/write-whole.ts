import { createWriteStream } from 'node:fs';
import { realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, Fault } from '../base/errors.js';
import { syncFolder } from '../base/sync-folder.js';

interface WriteOptions {
  /** By default, that of the file which is replaced. */
  mode?: number;
  /** Ends the message if the file cannot be written. */
  advice: string;
}

/** If the pieces break off, no half of a file is left, and the last whole one stays. */
export async function writeWhole(
  pieces: AsyncIterable<Buffer | string>,
  path: string,
  { mode, advice }: WriteOptions,
): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  // A pipe or a device must be written to, not replaced.
  const isReplaced = !existing || existing.isFile();
  // A link stays, and the file that it points to is replaced.
  const target = existing?.isFile() ? await realpath(path) : path;
  const draft = isReplaced ? `${target}.${process.pid}.part` : path;
  try {
    if (isReplaced) await rm(draft, { force: true });
    const options = {
      mode: mode ?? existing?.mode,
      flags: isReplaced ? 'wx' : 'w',
      flush: isReplaced,
    };
    await pipeline(pieces, createWriteStream(draft, options));
    if (!isReplaced) return;
    await rename(draft, target);
    // Some network file systems cannot sync a folder.
    await syncFolder(dirname(target)).catch(() => undefined);
  } catch (error) {
    if (isReplaced) await rm(draft, { force: true }).catch(() => undefined);
    const isOfFile = error instanceof Error && 'syscall' in error;
    throw isOfFile ? new Fault(`Cannot write ${path}: ${codeOf(error)}. ${advice}`) : error;
  }
}
