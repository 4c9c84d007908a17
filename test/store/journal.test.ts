import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { DEAD_LETTERS, TRANSITIONS } from '../../src/runtime/embedded/journals.js';
import { Journal } from '../../src/store/journal.js';
import { LevelDisk } from '../../src/store/level-disk.js';
import { textFormat } from '../../src/store/record-format.js';
import { MemoryDisk } from '../support/engine.js';
import { FORMATS, readFixture } from '../support/fixtures.js';
import { serve, tempFolder } from '../support/shoal.js';

/** An entry is a list of customers. */
const specOf = (capacity) => ({
  name: 't',
  format: textFormat,
  capacity,
  customersOf: (entry) => entry.split(' '),
});

async function filled(spec, entries) {
  const disk = new MemoryDisk();
  const journal = await Journal.open(spec, disk, 0);
  const changes = [];
  for (const [i, entry] of entries.entries()) journal.append(i + 1, entry, changes);
  disk.write(changes);
  return { disk, journal, changes };
}

function erase(journal, disk, ...ids) {
  const changes = [];
  journal.erase(new Set(ids), changes);
  disk.write(changes);
}

const entriesOf = async (journal) => (await journal.read(0, 1e6)).map(({ entry }) => entry);
const others = (length) => Array.from({ length }, (_, i) => `c${i}`);

test('a journal keeps only its newest entries', async () => {
  const { journal } = await filled(specOf(3), [...'abcdefghijk']);
  expect((await journal.read(0, 9)).map(({ number, entry }) => number + entry)).toEqual([
    '9i',
    '10j',
    '11k',
  ]);
});

test('the index adds one record to 256 entries, and expires with them', async () => {
  const { disk, changes } = await filled(specOf(300), others(2_560));
  expect(changes.filter(([, value]) => value)).toHaveLength(2_560 + 10);
  // Entries 2,261 to 2,560 lie in two full pages and the open one.
  expect(disk.rows.size).toBe(300 + 2);
});

test.each([1_500, 30_000])(
  "an erasure reads only the customer's own entries of %i, also after a restart",
  async (length) => {
    const [spec, rest] = [specOf(100_000), others(length)];
    const entries = ['ann', ...rest.slice(0, 700), 'bob ann', ...rest.slice(700), 'ann'];
    const { disk } = await filled(spec, entries);
    const decode = vi.spyOn(textFormat, 'decode');
    const journal = await Journal.open(spec, disk, entries.length);
    expect(decode.mock.calls.length).toBeLessThanOrEqual(256);
    decode.mockClear();
    erase(journal, disk, 'ann');
    expect(decode).toHaveBeenCalledTimes(3);
    decode.mockRestore();
    expect(await entriesOf(journal)).toEqual(rest);
  },
);

test('an erasure leaves the index as if the entries had never been stored', async () => {
  const { disk, journal } = await filled(specOf(1_000), ['ann bob', ...others(300)]);
  erase(journal, disk, 'ann');
  expect(disk.rows).toEqual((await filled(specOf(1_000), [undefined, ...others(300)])).disk.rows);
});

test('an entry that names too many ids to index is erased for its own customers only', async () => {
  const crowded = others(3_000).join(' ');
  const { disk, journal } = await filled(specOf(10), [crowded, 'ann']);
  erase(journal, disk, 'ann');
  expect(await entriesOf(journal)).toEqual([crowded]);
  erase(journal, disk, 'c2999');
  expect(await entriesOf(journal)).toEqual([]);
});

test('a journal that was stored with no index is indexed once', async () => {
  const entries = ['ann', ...others(1_000), 'ann'];
  const { disk } = await filled(specOf(5_000), entries);
  const index = await disk.scan({ prefix: 't-index/' });
  disk.write(index.map(([key]) => [key, null]));
  const journal = await Journal.open(specOf(5_000), disk, entries.length);
  expect(await disk.scan({ prefix: 't-index/' })).toEqual(index);
  erase(journal, disk, 'ann');
  expect(await entriesOf(journal)).toEqual(others(1_000));
});

test("a source's dead letter is erased by any long value, and an event's by its customer", async () => {
  const letter = (value, source) => ({
    ...{ code: 'invalid', reason: 'why', truncated: false, source },
    value: Buffer.from(JSON.stringify(value)),
  });
  const { disk, journal } = await filled(DEAD_LETTERS, [
    letter({ buyer: { mail: 'Ann@Example.com' } }, 'shop'),
    letter({ customerId: 'ann@example.com' }),
    letter({ customerId: 'bob', itemId: 'ann@example.com' }),
  ]);
  erase(journal, disk, 'ann@example.com');
  expect((await journal.read(0, 9)).map(({ number }) => number)).toEqual([3]);
});

test.each(FORMATS)('an erasure deletes the transitions that %s stored', async (format) => {
  const { files, config } = readFixture(format, 'folder');
  const data = tempFolder();
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(data, name)), { recursive: true });
    writeFileSync(join(data, name), bytes, 'base64');
  }
  const stored = async () => {
    const disk = await LevelDisk.open(join(data, 'state'));
    const rows = await disk.scan({ prefix: 't/' });
    await disk.close();
    return rows.map(([key, bytes]) => TRANSITIONS.format.decode(key, bytes));
  };
  const before = await stored();
  const { customerId } = before[0];
  const shoal = await serve({ data, config });
  await shoal.post([{ type: 'erase', customerId, time: Date.now() }]);
  await shoal.stop();
  const after = await stored();
  const kept = before.filter((each) => each.customerId !== customerId);
  expect(after.slice(0, kept.length)).toEqual(kept);
  expect(after.filter((each) => each.customerId === customerId)).toEqual([]);
});
