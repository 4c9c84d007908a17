// Reads a LevelDB without opening it. Opening would rewrite its files, and fails while another
// process holds the lock. Table files are immutable, so symlinks to them plus copies of the small
// files make a separate store in a temporary folder.
import { copyFile, mkdtemp, readdir, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { explain } from './level-disk.js';

/** A running service may compact the store during the copy, which fails that attempt. */
const ATTEMPTS = 5;

async function mirror(path: string, copy: string): Promise<void> {
  // Copy in this order, so that a concurrent compaction leaves a file missing and fails the
  // attempt, instead of silently losing data.
  for (const pattern of [/\.log$/, /^(CURRENT$|MANIFEST-)/, /\.ldb$/])
    for (const name of (await readdir(path)).filter((each) => pattern.test(each)))
      await (name.endsWith('.ldb') ? symlink : copyFile)(resolve(path, name), join(copy, name));
}

async function readOnce(path: string, prefixes: readonly string[]): Promise<Map<string, Buffer>> {
  const copy = await mkdtemp(join(tmpdir(), 'shoal-snapshot-'));
  let level: ClassicLevel<string, Buffer> | undefined;
  try {
    await mirror(path, copy);
    level = new ClassicLevel(copy, { valueEncoding: 'buffer', createIfMissing: false });
    await level.open();
    const records = new Map<string, Buffer>();
    for (const prefix of prefixes)
      for await (const [key, value] of level.iterator({ gte: prefix, lt: `${prefix}\uffff` }))
        records.set(key, value);
    return records;
  } finally {
    await level?.close();
    await rm(copy, { recursive: true, force: true });
  }
}

/** The records whose keys start with one of these prefixes. The store is left exactly as it is. */
export async function readSnapshot(
  path: string,
  prefixes: readonly string[],
): Promise<Map<string, Buffer>> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await readOnce(path, prefixes);
    } catch (error) {
      if (attempt === ATTEMPTS) throw explain(error, path);
    }
  }
}
