import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { RowKey } from '../../src/customers/row-key.js';
import { LevelDisk } from '../../src/store/level-disk.js';
import { integerFormat, textFormat } from '../../src/store/record-format.js';
import { RowSlab } from '../../src/store/row-slab.js';
import { HASHES, RowStore } from '../../src/store/row-store.js';
import { WriteBehind } from '../../src/store/write-behind.js';
import { MemoryDisk } from '../support/engine.js';
import { tempFolder } from '../support/shoal.js';
import { spanOf } from '../support/span.js';

const IDS = [
  'a',
  'a1',
  '1:a',
  'a/1',
  'ÿ',
  '😀',
  '\0',
  '__proto__',
  ...Array.from({ length: 12 }, (_, i) => `${i}`),
];
const keyOf = (id) => new RowKey().ofCustomer(id, hashText(id));
const bodyOf = (text) => spanOf(textFormat.encode('', text).subarray(5));

async function contentOf(view) {
  const found = new Map();
  for (let from = 0; from < HASHES; from += HASHES / 4)
    await view.scan(from, from + HASHES / 4, (id, row) => {
      expect(found.has(id)).toBe(false);
      found.set(id, row.text());
    });
  expect(IDS.map((id) => view.get(keyOf(id))?.text())).toEqual(IDS.map((id) => found.get(id)));
  return found;
}

test('rows behave as a map, through commits, restarts and memory that is too small', async () => {
  const action = fc.constantFrom('put', 'put', 'put', 'delete', 'commit', 'restart');
  const step = fc.tuple(action, fc.constantFrom(...IDS), fc.nat(400));
  const steps = fc.array(step, { maxLength: 80, size: 'max' });
  const property = fc.asyncProperty(steps, fc.constantFrom(300, 3_000, 1e6), async (all, bytes) => {
    const disk = await LevelDisk.open(tempFolder());
    let rows = new RowStore(disk, bytes);
    let [current, committed] = [new Map(), new Map()];
    for (const [action, id, size] of all) {
      if (action === 'put') current.set(id, 'x'.repeat(size));
      if (action === 'delete') current.delete(id);
      if (action === 'put' || action === 'delete')
        rows.put(keyOf(id), current.has(id) ? bodyOf(current.get(id)) : null);
      else {
        rows.commit(false);
        committed = new Map(current);
        const behind = new WriteBehind(rows, async () => {});
        await (action === 'commit' ? behind.step(undefined, false) : behind.flush(undefined));
      }
      if (action === 'restart') {
        rows = new RowStore(disk, bytes);
        await rows.warm(['C']);
      }
      expect(await contentOf(rows.committed)).toEqual(committed);
      expect(await contentOf(rows)).toEqual(current);
    }
    await disk.close();
  });
  await fc.assert(property, { numRuns: 30 });
});

test('memory holds the recent customers, and knows a new one without the disk while it holds all', async () => {
  const disk = new MemoryDisk();
  const rows = new RowStore(disk, 10_000);
  const read = vi.spyOn(disk, 'get');
  const add = async (from, to) => {
    for (let i = from; i < to; i++) {
      expect(rows.get(keyOf(`${i}`))).toBeUndefined();
      rows.put(keyOf(`${i}`), bodyOf('some purchases'));
      disk.write(rows.changes());
      rows.commit(true);
      rows.tidy();
    }
  };
  await add(0, 100);
  expect(read).not.toHaveBeenCalled();
  await add(100, 1_000);
  const isHeld = (id) => rows.get(keyOf(id)) && rows.takeLookups().hits === 1;
  expect(['999', '0', '0'].map(isHeld)).toEqual([true, false, true]);
  rows.get(keyOf('1'));
  expect(rows.takeLookups()).toEqual({ hits: 0, misses: 1 });
});

test('a row that is set many times is committed once, and written behind once', async () => {
  const disk = new MemoryDisk();
  const rows = new RowStore(disk, 1e6);
  const write = vi.spyOn(disk, 'write');
  const marks = [];
  const behind = new WriteBehind(rows, async (mark) => marks.push(mark));
  for (const commit of [1, 2]) {
    for (const text of 'abc') rows.put(keyOf('ann'), bodyOf(text + commit));
    expect(
      Array.from(rows.changes(), ([key, value]) => textFormat.decode(String(key), value)),
    ).toEqual([`c${commit}`]);
    rows.commit(false);
    await behind.step(commit, false);
  }
  await behind.flush(2);
  expect([write.mock.calls.length, marks]).toEqual([1, [2]]);
  expect([...disk.rows].map((row) => textFormat.decode(...row))).toEqual(['c2']);
});

test('a record with any byte changed, or under another key, is refused', () => {
  const bytes = integerFormat.encode('k', 1e9);
  for (const i of bytes.keys()) {
    const damaged = Buffer.from(bytes);
    damaged[i] ^= 4;
    expect(() => integerFormat.decode('k', damaged)).toThrow(/checksum/);
  }
  expect(() => integerFormat.decode('j', bytes)).toThrow(/checksum/);
});

test('a record of a newer format is refused, with the remedy', () => {
  const bytes = Buffer.from([99, 0, 0, 0, 0, 7]);
  bytes.writeUInt32BE(hashText('k'), 1);
  bytes.writeUInt32BE(crc32(bytes), 1);
  expect(() => integerFormat.decode('k', bytes)).toThrow(/format 99.*newer Shoal/);
});

test('a record larger than the scratch buffer is whole', () => {
  const text = 'é'.repeat(200_000);
  expect(textFormat.decode('k', textFormat.encode('k', text))).toBe(text);
});

test("a partition's buffer stays under 2 GiB, however large the cache and however it grows", () => {
  const slab = new RowSlab(6 * 2 ** 30);
  expect(slab.bytes.length).toBeLessThan(2 ** 31);
  // Nothing is copied, so that the test touches none of this memory.
  vi.spyOn(slab.bytes, 'copy').mockReturnValue(0);
  const append = (bytes) => slab.append(new RowKey().of('row'), bytes, 0);
  append(slab.capacity);
  expect(slab.bytes.length).toBeGreaterThan(slab.capacity);
  expect(slab.bytes.length).toBeLessThan(2 ** 31);
  expect(() => append(2 ** 29)).toThrow(/2 GiB/);
});
