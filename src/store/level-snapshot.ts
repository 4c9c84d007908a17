// Reads a LevelDB without opening it. Opening would rewrite its files, and is refused while another
// process holds it. Tables never change, so links to them and copies of the small files make a store
// of its own in a temporary folder.
import { copyFile, mkdtemp, readdir, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { explain } from './level-disk.js';

/** A running owner may compact the store while it is being copied. */
const ATTEMPTS = 5;

async function mirror(path: string, copy: string): Promise<void> {
  // In this order, a compaction in between leaves a file missing, which fails the attempt, and is never a silent loss.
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
