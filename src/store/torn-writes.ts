// A crash can leave a torn write at the end of LevelDB's write-ahead log or manifest. That write
// was never acknowledged, so it is truncated before the store opens. Damage anywhere else is an
// error here, because LevelDB would skip it, sometimes silently, and then delete the log.
import { open, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ByteReader } from '../base/byte-reader.js';
import { Damage } from '../base/errors.js';
import { type LogContents, readLog } from './log-file.js';

/** Each edit in a manifest starts with this tag and the number of the oldest log that is needed. */
const LOG_NUMBER_TAG = 2;

type LogFile = LogContents & { file: string };

const numberOf = (name: string): number => Number.parseInt(name, 10);

async function readLogFile(path: string, name: string): Promise<LogFile> {
  const file = join(path, name);
  return { file, ...readLog(await readFile(file)) };
}

/**
 * LevelDB deletes a log only after the edit that replaces it is durable. So if the log that the last
 * intact edit needs is gone, the damaged edit had been completed.
 */
function hasNeededLog({ lastWrite }: LogFile, logNames: string[]): boolean {
  if (lastWrite?.[0] !== LOG_NUMBER_TAG) return false;
  return logNames.map(numberOf).includes(new ByteReader(lastWrite, 1).unsigned());
}

function refuse({ file, intactBytes }: LogFile): never {
  throw new Damage(`${file} is damaged after byte ${intactBytes}, and completed writes are lost`);
}

async function cutTail({ file, intactBytes }: LogFile): Promise<void> {
  const handle = await open(file, 'r+');
  try {
    await handle.truncate(intactBytes);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/**
 * Truncates torn writes in a store that was not closed cleanly. `names` are its files. If this
 * throws `Damage`, the store is left unchanged.
 */
export async function cutTornWrites(path: string, names: string[]): Promise<void> {
  if (!names.includes('CURRENT')) return;
  const logNames = names
    .filter((name) => /^\d+\.log$/.test(name))
    .sort((a, b) => numberOf(a) - numberOf(b));
  const logs = await Promise.all(logNames.map((name) => readLogFile(path, name)));
  for (const [i, log] of logs.entries()) {
    const isFollowed = logs.slice(i + 1).some(({ intactBytes }) => intactBytes > 0);
    if (log.tail === 'damaged' || (log.tail === 'torn' && isFollowed)) refuse(log);
  }
  const current = (await readFile(join(path, 'CURRENT'), 'utf8')).trim();
  // LevelDB itself refuses a store whose manifest is missing.
  if (!names.includes(current)) return;
  const manifest = await readLogFile(path, current);
  if (manifest.tail === 'damaged') refuse(manifest);
  if (manifest.tail === 'torn' && !hasNeededLog(manifest, logNames)) refuse(manifest);
  for (const each of [...logs, manifest]) if (each.tail === 'torn') await cutTail(each);
}
