// An xlsx or ods file that was damaged after it was saved is refused, or gives the sales that were saved.
// One whose XML was damaged before it was zipped cannot be told from data, and must only end clearly.
import assert from 'node:assert/strict';
import { utils, write } from '@e965/xlsx';
import { unzipSync, zipSync } from 'fflate';
import { mutate, oneOf } from '../mutate.js';
import { readFile } from '../read-file.js';

const XML_WORDS = ['<', '>', '/', '"', '&', '&#0;', '<row>', '</c>', '99999999', '-1', 'ZZZZ', ''];
const SALES = Array.from({ length: 20 }, (_, i) => [`c${i}`, `2024-03-${10 + i}`, 10.25 + i]);
const book = utils.book_new();
utils.book_append_sheet(book, utils.aoa_to_sheet([['Customer', 'Date', 'Amount'], ...SALES]));

const VALID = [];
for (const bookType of ['xlsx', 'ods']) {
  const name = `sales.${bookType}`;
  const parts = unzipSync(write(book, { type: 'buffer', bookType, bookSST: true }));
  const events = (await readFile(name, zipSync(parts))).map(({ event }) => event);
  assert.equal(events.length, SALES.length);
  VALID.push({ name, parts, events });
}

export async function attempt(random) {
  const { name, parts, events } = oneOf(random, VALID);
  const options = { level: oneOf(random, [0, 6]), mtime: '2024-03-01' };
  if (random() < 0.5) {
    const path = oneOf(
      random,
      Object.keys(parts).filter((each) => /content|sheet|styles|Strings|workbook/.test(each)),
    );
    const damaged = { ...parts, [path]: mutate(parts[path], random, XML_WORDS) };
    return (await readFile(name, zipSync(damaged, options))) ? 'read' : 'refused';
  }
  const rows = await readFile(name, mutate(zipSync(parts, options), random));
  if (!rows) return 'refused';
  assert.deepEqual(
    rows.map(({ event }) => event),
    events,
  );
  return 'read';
}
