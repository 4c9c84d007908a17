import { expect, test, vi } from 'vitest';
import { Journal } from '../../src/store/journal.js';
import { GroupedJournal } from '../../src/store/journal-groups.js';
import { textFormat } from '../../src/store/record-format.js';
import { MemoryDisk } from '../support/engine.js';

/** An entry is a customer id, and its group is the id's first letter. */
const specOf = (capacity) => ({
  name: 'd',
  format: { ...textFormat },
  capacity,
  customersOf: (entry) => [entry],
  defaultGroupOf: (entry) => entry[0],
});

/** One commit, in the order that the embedded store uses. Returns the evictions. */
function commit(journal, disk, entries, erased = []) {
  const changes = [];
  journal.erase(new Set(erased), changes);
  for (const entry of entries) journal.append(entry[0], entry, changes);
  const evicted = journal.evict(changes);
  disk.write(changes);
  return Object.fromEntries(evicted);
}

const entriesOf = async (journal) => (await journal.read(0, 1e6)).map(({ entry }) => entry);
const flood = (length) => Array.from({ length }, (_, i) => `x${i}`);

test('a flood evicts only its own group, and leaves no records of what it evicted', async () => {
  const disk = new MemoryDisk();
  const journal = await GroupedJournal.open(specOf(2), disk, 0);
  expect(commit(journal, disk, ['ann', ...flood(2_000)])).toEqual({ x: 1_998 });
  expect(await entriesOf(journal)).toEqual(['ann', 'x1998', 'x1999']);
  // Three entries, their three group records, and the index page of the first.
  expect(disk.rows.size).toBe(7);
});

test('after a restart, which reads only the last page, old entries are still evicted and erased', async () => {
  const [disk, spec] = [new MemoryDisk(), specOf(2)];
  commit(await GroupedJournal.open(spec, disk, 0), disk, ['ann', 'amy', 'bob', ...flood(1_000)]);
  const decode = vi.spyOn(spec.format, 'decode');
  const journal = await GroupedJournal.open(spec, disk, 1_003);
  expect(decode).toHaveBeenCalledTimes(2);
  expect(commit(journal, disk, ['abe', 'bea', 'ben'], ['bob'])).toEqual({ a: 1 });
  expect(await entriesOf(journal)).toEqual(['amy', 'x998', 'x999', 'abe', 'bea', 'ben']);
  commit(journal, disk, [], ['amy']);
  expect(await disk.scan({ prefix: 'd-index/' })).toEqual([]);
});

test.each([
  ['with', []],
  ['without', ['d-index/']],
])('a journal that was stored with no groups, %s an index, keeps its entries', async (_, lost) => {
  const [disk, changes] = [new MemoryDisk(), []];
  const entries = ['ann', 'bob', ...flood(598)];
  const old = await Journal.open(specOf(600), disk, 0);
  for (const [i, entry] of entries.entries()) old.append(i + 1, entry, changes);
  disk.write(changes.filter(([key]) => !lost.some((prefix) => key.startsWith(prefix))));
  const journal = await GroupedJournal.open(specOf(600), disk, 600);
  expect(await entriesOf(journal)).toEqual(entries);
  expect(commit(journal, disk, ['xa', 'xb', 'xc'], ['bob'])).toEqual({ x: 1 });
  expect(await entriesOf(journal)).toEqual(['ann', ...entries.slice(3), 'xa', 'xb', 'xc']);
});
