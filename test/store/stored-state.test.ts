import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { newCustomer } from '../../src/state/customer.js';
import { customerFormat, integerFormat, textFormat } from '../../src/store/formats.js';
import { Journal } from '../../src/store/journal.js';
import { LevelDisk } from '../../src/store/level-disk.js';
import { StoredState } from '../../src/store/stored-state.js';
import { MemoryDisk } from '../support/engine.js';
import { tempFolder } from '../support/shoal.js';

const BASIS = { timeZone: 'UTC', eventFilter: null, scopes: [] };

test('a table on LevelDB behaves as a map, for any ids', async () => {
  const id = fc.constantFrom('a', 'a1', '1:a', 'a/b', '', 'ÿ', '😀', '\0', '__proto__');
  const step = fc.tuple(
    fc.constantFrom('set', 'set', 'delete', 'clear', 'pack', 'commit'),
    id,
    id,
    fc.nat(),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 60, size: 'max' }), async (steps) => {
      const disk = await LevelDisk.open(tempFolder());
      const state = new StoredState(disk, BASIS, 1_000);
      const table = state.eventIds;
      let expected = [];
      for (const [action, customerId, key, value] of [...steps, ['commit', '', '', 0]]) {
        const isHit = (row) =>
          row.customerId === customerId && (action === 'clear' || row.key === key);
        if (action === 'commit') await disk.write(state.drain(false), false);
        else if (action === 'pack') state.pack();
        else expected = expected.filter((row) => !isHit(row));
        if (action === 'set') expected.push({ customerId, key, value });
        if (action !== 'pack') await table[action]?.(customerId, key, value);
        expect(table.get(customerId, key)).toBe(expected.find(isHit)?.value);
      }
      const rows = [];
      let after;
      do {
        const slice = await table.slice(after, 3);
        for (const { position: _, ...row } of slice.rows) rows.push(row);
        after = slice.next;
      } while (after);
      await disk.close();
      expect(rows.map((row) => JSON.stringify(row)).sort()).toEqual(
        expected.map((row) => JSON.stringify(row)).sort(),
      );
    }),
    { numRuns: 25 },
  );
});

test('customers behave as a map, through rounds, commits and a cache that is too small', () => {
  const action = fc.constantFrom('set', 'set', 'sweep', 'delete', 'pack', 'commit');
  const step = fc.tuple(action, fc.nat(12), fc.nat(12), fc.nat(1_200));
  const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
    const disk = new MemoryDisk();
    const state = new StoredState(disk, BASIS, 1_000);
    const expected = new Map();
    for (const [action, id, other, size] of steps) {
      const customer = { ...newCustomer(`${id}`), orders: 'x'.repeat(size) };
      if (action === 'set') state.customers.get(customer.id, '');
      if (action === 'pack') state.pack();
      else if (action === 'commit') disk.write(state.drain(false));
      else if (action === 'delete') state.customers.delete(customer.id, '');
      else state.customers.set(customer.id, '', customer);
      if (action === 'delete') expected.delete(id);
      if (action === 'set' || action === 'sweep') expected.set(id, customer);
      expect(state.customers.get(`${other}`, '')).toEqual(expected.get(other));
    }
  });
  fc.assert(property);
});

test('the cache holds the recent customers, and not those whom only the sweep has set', () => {
  const disk = new MemoryDisk();
  const state = new StoredState(disk, BASIS, 10_000);
  const { customers } = state;
  for (let i = 0; i < 2_000; i++) {
    if (i < 1_000) customers.get(`${i}`, '');
    customers.set(`${i}`, '', newCustomer(`${i}`));
  }
  disk.write(state.drain(false));
  const isCached = (id) => customers.get(id, '').id === id && customers.takeLookups().hits === 1;
  expect(['999', '0', '1999'].map(isCached)).toEqual([true, false, false]);
});

test('a row that is set in many rounds is written once', () => {
  const state = new StoredState(new MemoryDisk(), BASIS, 1_000);
  for (const until of [1, 2, 3]) {
    state.eventIds.set('ann', 'e1', until);
    state.pack();
  }
  const written = new MemoryDisk().write(state.drain(false));
  expect(written.map(([key]) => key[0])).toEqual(['i', 'p']);
  expect(integerFormat.decode(...written[0])).toBe(3);
});

test('a record with any byte changed, or under another key, is refused', () => {
  const bytes = customerFormat.encode('k', newCustomer('ann'));
  for (const i of bytes.keys()) {
    const damaged = Buffer.from(bytes);
    damaged[i] ^= 4;
    expect(() => customerFormat.decode('k', damaged)).toThrow(/checksum/);
  }
  expect(() => customerFormat.decode('j', bytes)).toThrow(/checksum/);
});

test('a record of a newer format is refused, with the remedy', () => {
  const bytes = Buffer.from([99, 0, 0, 0, 0, 7]);
  bytes.writeUInt32BE(hashText('k'), 1);
  bytes.writeUInt32BE(crc32(bytes), 1);
  expect(() => customerFormat.decode('k', bytes)).toThrow(/format 99.*newer Shoal/);
});

test('a record larger than the scratch buffer is whole', () => {
  const text = 'é'.repeat(200_000);
  expect(textFormat.decode('k', textFormat.encode('k', text))).toBe(text);
});

test('a journal keeps only its newest entries', async () => {
  const disk = new MemoryDisk();
  const journal = new Journal('t', textFormat, disk, 3);
  const changes = [];
  journal.append([...'abcdefghijk'], 11, changes);
  disk.write(changes);
  expect((await journal.read(0, 9)).map(({ number, entry }) => number + entry)).toEqual([
    '9i',
    '10j',
    '11k',
  ]);
});
