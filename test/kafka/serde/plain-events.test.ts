// The general reader is the peer: what is read in place must be just what that would give.
import avro from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader } from '../../../src/base/byte-reader.js';
import { Calendar } from '../../../src/events/calendar.js';
import { EVENT_TYPES } from '../../../src/events/event.js';
import { EventBatch } from '../../../src/events/event-batch.js';
import { Decoder } from '../../../src/service/kafka/serde/decoder.js';
import { schemaText } from '../../../src/service/kafka/serde/schemas.js';

const TIME = Date.UTC(2024, 2, 1);
const OWN = JSON.parse(schemaText('event'));
const SALE = { id: 'e1', customerId: 'ann', type: 'purchase', time: TIME, amount: 14.98 };

/** Gives a function that says whether an event was read in place, having checked that it is right. */
async function readerOf(schema) {
  const type = avro.Type.forSchema(schema, { wrapUnions: 'never' });
  const header = Buffer.from([0, 0, 0, 0, 1]);
  const decoder = new Decoder({ lookUp: async () => [{ schema: JSON.stringify(schema) }] });
  const general = await decoder.prepare([{ value: header }]);
  const read = (value) => general.event({ value }, new Calendar());
  const earlier = { ...SALE, lines: [{ quantity: 1, amount: 2, promotion: false }] };
  return (event) => {
    const value = Buffer.concat([header, type.toBuffer(event)]);
    const batch = EventBatch.of([earlier]);
    const { byteCount } = batch;
    const isTaken = decoder.readPlain(new ByteReader(value), value.length, batch);
    if (isTaken) expect(batch.event(1)).toEqual(EventBatch.of([read(value)]).event(0));
    else expect([batch.count, batch.byteCount]).toEqual([1, byteCount]);
    return isTaken;
  };
}

const mostly = (usual, ...odd) =>
  fc.oneof({ arbitrary: usual, weight: 20 }, fc.constantFrom(...odd));
const id = mostly(fc.option(fc.string()), 'zoë', '\ufffd', 'x'.repeat(256), 'x'.repeat(257));
const money = fc.integer({ min: -1e7, max: 1e7 }).map((cents) => cents / 100);
const figure = mostly(fc.option(money), 0.00005, -0, 1e9, 1e9 + 1, 1e11, 1e12, NaN, Infinity);
const line = fc.record({
  ...{ itemId: id, category: id, quantity: figure, promotion: fc.option(fc.boolean()) },
  amount: mostly(figure, '1.5', 'x'),
});
const head = fc.record({
  ...{ id, customerId: id, orderId: id },
  type: mostly(fc.constantFrom(...EVENT_TYPES.slice(0, 5)), ...EVENT_TYPES),
  time: mostly(fc.integer({ min: 1e10, max: 2e12 }), -1, 0, 1.7e9, 1e10, 3e14, 4e15, '2024-03-01'),
  currency: mostly(fc.constant(null), 'EUR'),
  historic: mostly(fc.constant(null), true),
  attributes: mostly(fc.constant(null), { till: 3 }),
});
const lines = fc.record({ lines: fc.array(line, { maxLength: 3 }) });

test('an event that is read in place is what the general reader makes of it', async () => {
  const read = await readerOf(OWN);
  const rest = fc.oneof(
    line,
    lines,
    fc.tuple(line, lines).map(([a, b]) => ({ ...a, ...b })),
  );
  const taken = fc.sample(fc.tuple(head, rest), 3_000).filter(([a, b]) => read({ ...a, ...b }));
  expect(taken.filter(([, { lines }]) => lines).length).toBeGreaterThan(100);
  expect(taken.filter(([, { lines }]) => !lines).length).toBeGreaterThan(100);
});

const withField = (name, type) => ({
  ...OWN,
  fields: [{ name, type }, ...OWN.fields.filter((field) => field.name !== name)],
});
const micros = { type: 'long', logicalType: 'timestamp-micros' };
const millis = { type: 'long', logicalType: 'timestamp-millis' };
const cents = { type: 'long', logicalType: 'decimal', precision: 9, scale: 2 };
const reordered = { type: 'enum', name: 'Kind', symbols: ['review', 'refund', 'purchase'] };

test.each([
  ['a field that Shoal does not know', 'till', 'string', 't7', true],
  ['such a field as a list', 'tags', { type: 'array', items: 'string' }, ['a'], false],
  ['an amount as a long', 'amount', ['long', 'null'], 15, true],
  ['an amount that may be in cents', 'amount', cents, 1_498, false],
  ['a time in milliseconds', 'time', millis, TIME, true],
  ['a time in microseconds', 'time', micros, 20 * TIME, false],
  ['an id as a number', 'customerId', 'long', 7, false],
  ['types in another order', 'type', reordered, 'refund', true],
  ['a type that Shoal does not know', 'type', reordered, 'review', false],
])("a writer's own schema, with %s", async (_, name, type, value, isPlain) => {
  const read = await readerOf(withField(name, type));
  expect(read({ ...SALE, [name]: value })).toBe(isPlain);
});
