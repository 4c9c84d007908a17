// The part of a damaged write-ahead log that Shoal calls intact is exactly as LevelDB wrote it.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { readLog } from '../../../dist/store/log-file.js';
import { mutate } from '../mutate.js';

async function writtenLog() {
  const folder = mkdtempSync(join(tmpdir(), 'shoal-fuzz-'));
  const level = new ClassicLevel(folder);
  // The last write spans two blocks.
  for (const length of [100, 3_000, 40, 9_000, 25_000])
    await level.put(`k${length}`, 'v'.repeat(length));
  await level.close();
  const log = readFileSync(
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.log')),
    ),
  );
  rmSync(folder, { recursive: true });
  return log;
}

const VALID = await writtenLog();

export function attempt(random) {
  const log = mutate(VALID, random);
  const { intactBytes, tail } = readLog(log);
  assert.ok(log.subarray(0, intactBytes).equals(VALID.subarray(0, intactBytes)));
  assert.equal(tail === 'none', intactBytes === log.length);
  return tail === 'damaged' ? 'refused' : 'read';
}
