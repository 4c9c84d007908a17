// A damaged JSON file is refused, or has a row for each event that JSON.parse finds in it.
import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { Refusal } from '../../../dist/events/refusal.js';
import { mutate, oneOf } from '../mutate.js';
import { readFile } from '../read-file.js';

const WORDS = ['"', '\\', '[', ']', '{', '}', ',', ':', '\n', 'null', '\\u00', 'é', '1e999', '{}'];
const EVENTS = Array.from({ length: 12 }, (_, i) => ({
  type: 'purchase',
  customerId: `c${i}`,
  time: `2024-03-${10 + i}T10:00:00Z`,
  lines: [{ itemId: 'a "]}, {" b\\', amount: 10.5 + i }],
}));
const VALID = [JSON.stringify(EVENTS), JSON.stringify(EVENTS, null, 2)];

function parsed(bytes) {
  try {
    return isUtf8(bytes) ? JSON.parse(bytes) : undefined;
  } catch {
    return undefined;
  }
}

export async function attempt(random) {
  const bytes = mutate(oneOf(random, VALID), random, WORDS);
  const rows = await readFile('sales.json', bytes);
  if (!rows) return 'refused';
  const expected = parsed(bytes);
  if (!Array.isArray(expected)) return 'read in part';
  assert.equal(rows.length, expected.length);
  for (const [i, { event }] of rows.entries())
    if (!(event instanceof Refusal) && /^c\d+$/.test(expected[i].customerId))
      assert.equal(event.customerId, expected[i].customerId);
  return 'read';
}
