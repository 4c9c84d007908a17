// What Shoal reads of damaged Avro is what avsc reads, and is whole text.

import assert from 'node:assert/strict';
import avro from 'avsc';
import { Calendar } from '../../../dist/events/calendar.js';
import { Refusal } from '../../../dist/events/refusal.js';
import { avroValues, BatchDecoder } from '../../../dist/ingest/records/decoder.js';
import { schemaText, schemaType } from '../../../dist/ingest/records/schemas.js';
import { mutate, oneOf } from '../mutate.js';

const HEADER = Buffer.from([0, 0, 0, 0, 1]);
const plain = avro.Type.forSchema(JSON.parse(schemaText('event')), { wrapUnions: 'never' });
const format = avroValues([schemaText('event')]);
const decoder = new BatchDecoder(new Map([[1, format]]));
const calendar = new Calendar();
const who = { id: 'e1', customerId: 'zoë', time: Date.UTC(2024, 2, 1) };
const line = { itemId: 'tea', category: 'drinks', quantity: 2, amount: 11.98, promotion: true };
const VALID = [
  { ...who, type: 'purchase', orderId: 'o1', ...line },
  { ...who, customerId: 'ann', type: 'purchase', orderId: 'o1', ...line },
  { ...who, customerId: 'ann', type: 'refund', lines: [line, line] },
  { ...who, type: 'order', orderId: 'o1', currency: 'EUR', refunded: 1.5, lines: [line, line] },
  { ...who, type: 'profile', attributes: { age: 31, city: 'Oslo', member: true } },
  { ...who, type: 'merge', previousId: 'web-7' },
].map((event) => schemaType('event').toBuffer(event));

export function attempt(random) {
  const bytes = mutate(oneOf(random, VALID), random);
  const message = { value: Buffer.concat([HEADER, bytes]) };
  const event = decoder.event(message, calendar);
  if (event instanceof Refusal) {
    assert.match(event.reason, /^\P{Cc}{10,400}$/u);
    return 'refused';
  }
  const read = JSON.stringify(decoder.body(message));
  assert.equal(read, JSON.stringify(plain.fromBuffer(bytes)));
  // Two ids that differ only in bytes that are no UTF-8 would become one customer.
  assert.ok(!read.includes('\ufffd') || bytes.includes('\ufffd'), `${read} is not what was sent`);
  assert.ok(event.lines.every(({ amount }) => Number.isSafeInteger(amount)));
  return 'read';
}
