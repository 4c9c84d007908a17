import {
  appendFileSync,
  cpSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Damage } from '../../src/base/errors.js';
import { LevelDisk } from '../../src/store/level-disk.js';
import { purchase } from '../support/sales.js';
import { serve, tempFolder } from '../support/shoal.js';

const BLOCK = 32_768;
const fileIn = (path, pattern) =>
  join(
    path,
    readdirSync(path).find((name) => pattern.test(name)),
  );
const logIn = (path) => fileIn(path, /\.log$/);
const manifestIn = (path) => fileIn(path, /^MANIFEST/);
const edit = (file, change) => writeFileSync(file, change(readFileSync(file)));
const garbage = (length) => Buffer.from(Array.from({ length }, (_, i) => (i * 37 + 1) % 251));

/** A store with one write of each size, as a kill leaves it and as a clean close does. */
async function stores(sizes) {
  const [closed, killed] = [tempFolder(), tempFolder()];
  const disk = await LevelDisk.open(closed);
  const starts = [];
  for (const [i, size] of sizes.entries()) {
    starts.push(statSync(logIn(closed)).size);
    await disk.write([[`k${i}`, Buffer.alloc(size, 'v')]], true);
  }
  cpSync(closed, killed, { recursive: true });
  await disk.close();
  return { closed, killed, starts };
}

async function keysIn(path) {
  const disk = await LevelDisk.open(path);
  const rows = await disk.scan({ prefix: 'k' });
  await disk.close();
  return rows.map(([key]) => key).join(' ');
}

test.each([
  ['is cut in its header', (log, at) => log.subarray(0, at + 3)],
  ['is cut in its second block', (log) => log.subarray(0, BLOCK + 100)],
  ['ends in zeros', (log, at) => log.fill(0, at + 50)],
  ['is all zeros', (log, at) => log.fill(0, at)],
  ['ends in garbage', (log, at) => log.fill(garbage(999), at + 50)],
  ['lacks a sector before others that were written', (log) => log.fill(0, 4_096, 4_608)],
])('a store opens without a last write that %s', async (_, tear) => {
  const { killed, starts } = await stores([100, 100, 3 * BLOCK]);
  edit(logIn(killed), (log) => tear(log, starts[2]));
  expect([await keysIn(killed), await keysIn(killed)]).toEqual(['k0 k1', 'k0 k1']);
});

test('a write that leaves no room for a header in its block is not taken for damage', async () => {
  // The header, the batch's header, the tag, the key and the two lengths take 26 bytes.
  const { killed, starts } = await stores([BLOCK - 26 - 3, 10]);
  expect(starts[1]).toBe(BLOCK - 3);
  expect(await keysIn(killed)).toBe('k0 k1');
});

test.each([
  ['a changed byte', (log, at) => log.fill(1, at + 30, at + 31)],
  // LevelDB itself reports neither of these.
  ['a length that runs past the end', (log, at) => log.fill(0x7f, at + 4, at + 6)],
  ['a zeroed header', (log, at) => log.fill(0, at, at + 1_024)],
])('%s before a later write is refused, and the log is kept', async (_, damage) => {
  const { killed, starts } = await stores([100, 2_000, 100]);
  edit(logIn(killed), (log) => damage(log, starts[1]));
  const before = readFileSync(logIn(killed));
  for (const _attempt of [1, 2]) await expect(keysIn(killed)).rejects.toThrow(Damage);
  expect(readFileSync(logIn(killed))).toEqual(before);
});

test('changed bytes in the middle of a last write whose end is valid are refused', async () => {
  const { killed } = await stores([100, 3 * BLOCK]);
  edit(logIn(killed), (log) => log.fill(1, BLOCK + 100, BLOCK + 116));
  await expect(keysIn(killed)).rejects.toThrow(Damage);
});

test('a torn log is refused if a later log has a write', async () => {
  const { killed } = await stores([100, 100]);
  const log = logIn(killed);
  cpSync(log, join(killed, '000099.log'));
  edit(log, (bytes) => bytes.subarray(0, -10));
  await expect(keysIn(killed)).rejects.toThrow(Damage);
});

test.each([
  ['log', logIn],
  ['manifest', manifestIn],
])('garbage after the %s is a torn write only if the store was not closed', async (_, find) => {
  const { closed, killed } = await stores([100, 100]);
  const torn = Buffer.concat([garbage(4), Buffer.from([20, 0, 1]), garbage(40)]);
  for (const path of [closed, killed]) appendFileSync(find(path), torn);
  expect(await keysIn(killed)).toBe('k0 k1');
  await expect(keysIn(closed)).rejects.toThrow(Damage);
});

test("damage to a manifest's last edit is refused if the edit had taken effect", async () => {
  const { closed } = await stores([100]);
  // Opening moves the log into a table, and only the last edit names that table.
  await keysIn(closed);
  rmSync(join(closed, 'SEAL'));
  edit(manifestIn(closed), (bytes) => bytes.subarray(0, -5));
  await expect(keysIn(closed)).rejects.toThrow(/MANIFEST.* is damaged/);
});

test('a note of skipped writes keeps the store shut until it is deleted, as the refusal says', async () => {
  const { closed } = await stores([100]);
  const note = join(closed, 'DAMAGED');
  writeFileSync(note, 'dropping 90 bytes; Corruption: checksum mismatch');
  await expect(keysIn(closed)).rejects.toThrow(`delete ${note}`);
  rmSync(note);
  expect(await keysIn(closed)).toBe('k0');
});

test('the service starts after a kill and a torn write, with all that it acknowledged', async () => {
  const [data, killed] = [tempFolder(), tempFolder()];
  const first = await serve({ data });
  await first.post([purchase('ann', Date.now(), 12)]);
  // A copy of a store that is open is what a kill would leave.
  cpSync(data, killed, { recursive: true });
  const log = logIn(join(killed, 'state'));
  const half = readFileSync(log).subarray(0, 20);
  appendFileSync(log, Buffer.concat([half, Buffer.alloc(BLOCK)]));
  const shoal = await serve({ data: killed });
  expect((await shoal.customer('ann')).features.monetary).toBe(12);
});
