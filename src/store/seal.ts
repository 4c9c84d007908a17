// classic-level reads without verifying LevelDB's checksums, so a damaged index or Bloom filter
// would make a customer look new. A store is therefore sealed when it closes: each file's checksum
// is recorded, and is verified before the store opens again.
import { createReadStream } from 'node:fs';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import writeFileAtomic from 'write-file-atomic';
import { Damage } from '../base/errors.js';
import { cutTornWrites } from './torn-writes.js';

const SEAL = 'SEAL';
const DAMAGE_NOTE = 'DAMAGED';

interface Seal {
  /**
   * False once the store has been reopened, after which LevelDB may delete files and rewrite its
   * log.
   */
  isClosed: boolean;
  checksums: Record<string, number>;
}

const isTable = (name: string): boolean => name.endsWith('.ldb');
const isLog = (name: string): boolean => name.endsWith('.log') || name.startsWith('MANIFEST-');

const readText = (path: string, name: string): Promise<string> =>
  readFile(join(path, name), 'utf8').catch(() => '');

async function checksumOf(file: string): Promise<number> {
  let checksum = 0;
  for await (const chunk of createReadStream(file, { highWaterMark: 1 << 20 })) {
    checksum = crc32(chunk, checksum);
  }
  return checksum;
}

async function readSeal(path: string): Promise<Seal> {
  try {
    return JSON.parse(await readText(path, SEAL));
  } catch {
    return { isClosed: false, checksums: {} };
  }
}

async function writeSeal(path: string, seal: Seal): Promise<void> {
  await writeFileAtomic(join(path, SEAL), JSON.stringify(seal));
}

export async function seal(path: string): Promise<void> {
  const known = (await readSeal(path)).checksums;
  const checksums: Seal['checksums'] = {};
  for (const name of await readdir(path)) {
    // A table never changes once it is written.
    if (isTable(name)) checksums[name] = known[name] ?? (await checksumOf(join(path, name)));
    else if (isLog(name)) checksums[name] = await checksumOf(join(path, name));
  }
  await writeSeal(path, { isClosed: true, checksums });
}

/** Checks the files before the store opens. After a crash, it also removes an unfinished last write. */
export async function breakSeal(path: string): Promise<void> {
  const names = await readdir(path);
  // Without this file LevelDB would create a new store, and delete the tables as obsolete.
  if (names.some(isTable) && !names.includes('CURRENT'))
    throw new Damage(`${path} has lost CURRENT`);
  const { isClosed, checksums } = await readSeal(path);
  for (const [name, checksum] of Object.entries(checksums)) {
    if (!isClosed && !(isTable(name) && names.includes(name))) continue;
    if (!names.includes(name)) throw new Damage(`${path} has lost ${name}`);
    if (checksum !== (await checksumOf(join(path, name)))) {
      throw new Damage(`${join(path, name)} has changed since it was written`);
    }
  }
  if (isClosed) await writeSeal(path, { isClosed: false, checksums });
  else await cutTornWrites(path, names);
}

/**
 * Call this after the store has opened. If LevelDB could not read a part of its write-ahead log, it
 * has skipped that part and deleted the log. The only trace is a line in its info log, which the
 * next start replaces, so the line is saved in a `DAMAGED` file. The line does not say whether the
 * lost part had been acknowledged.
 */
export async function refuseLostWrites(path: string): Promise<void> {
  const lost = /dropping \d+ bytes.*/.exec(await readText(path, 'LOG'))?.[0];
  if (lost) await writeFile(join(path, DAMAGE_NOTE), lost);
  const note = await readText(path, DAMAGE_NOTE);
  if (!note) return;
  throw new Damage(
    `${path} may have lost acknowledged writes (${note}). To accept that and open it as it is, delete ${join(path, DAMAGE_NOTE)}`,
  );
}
