// LevelDB keeps a deleted row's bytes until it happens to compact that file, which in a quiet store
// is never. A daily pass compacts everything, so that erased customers leave the disk too.
import { writeFileSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { ClassicLevel } from 'classic-level';

const EVERY_MS = 86_400_000;
const STAMP = 'SCRUBBED';

/** The store is compacted in these key ranges, so that closing it never waits long. */
const BOUNDS = [
  'A',
  ...[...'CDGIJLRSTUX'].flatMap((table) => [...'0123456789abcdef'].map((digit) => table + digit)),
  ...'cdeijot',
];
const END = '~';

/** Stores are scrubbed one at a time, because each scrub occupies a thread of Node's small pool. */
let turn: Promise<unknown> = Promise.resolve();

export function scrubIfDue(level: ClassicLevel<string, Buffer>): void {
  // A scrub that fails, as when the store closes, is tried again at the next call.
  turn = turn.then(() => scrub(level)).catch(() => undefined);
}

/**
 * A store's first table file goes straight to the deepest level, with its deleted rows still in it,
 * and LevelDB rewrites a table there only to merge another into it. Deleting the two outermost
 * keys, which no row uses, creates that other table.
 */
async function flushFirstTable(level: ClassicLevel<string, Buffer>): Promise<void> {
  if ((await level.approximateSize(BOUNDS[0], END)) > 0) return;
  await level.compactRange(END, END);
  await level.batch([BOUNDS[0], END].map((key) => ({ type: 'del', key })));
}

async function scrub(level: ClassicLevel<string, Buffer>): Promise<void> {
  const stamp = join(level.location, STAMP);
  const last = await stat(stamp).catch(() => undefined);
  if (last && Date.now() - last.mtimeMs < EVERY_MS) return;
  // A new store has nothing to scrub, and only gets its first timestamp.
  if (last) {
    await flushFirstTable(level);
    for (const [i, start] of BOUNDS.entries())
      await level.compactRange(start, BOUNDS[i + 1] ?? END);
  }
  // Write synchronously after the check, because a closed store may be in the middle of being
  // deleted.
  if (level.status === 'open') writeFileSync(stamp, '');
}
