import avro from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Calendar } from '../../../src/events/calendar.js';
import { Refusal } from '../../../src/events/refusal.js';
import { avroValues, BatchDecoder } from '../../../src/ingest/records/decoder.js';
import { schemaText, schemaType } from '../../../src/ingest/records/schemas.js';

const HEADER = Buffer.from([0, 0, 0, 0, 1]);
const decode = (schemas, body) =>
  new BatchDecoder(new Map([[1, avroValues(schemas)]])).event(
    { value: Buffer.concat([HEADER, body]) },
    new Calendar('Asia/Tokyo'),
  );
const recordOf = (name, fields) => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([field, type]) => ({ name: field, type })),
});

test.each([
  [{ type: 'long', logicalType: 'timestamp-millis' }, 1_709_251_200_000, '2024-03-01T00:00Z'],
  [{ type: 'long', logicalType: 'timestamp-micros' }, 1_709_251_200_000_999, '2024-03-01T00:00Z'],
  [
    { type: 'long', logicalType: 'local-timestamp-millis' },
    1_709_251_200_000,
    '2024-03-01T00:00+09:00',
  ],
  [{ type: 'int', logicalType: 'date' }, 19_783, '2024-03-01T00:00+09:00'],
])('a time written as %j is read', (time, value, expected) => {
  const schema = recordOf('Sale', { type: 'string', time });
  const body = avro.Type.forSchema(schema).toBuffer({ type: 'view', time: value });
  expect(decode([JSON.stringify(schema)], body).time).toBe(Date.parse(expected));
});

test('decimals, ambiguous unions and referenced schemas are read', () => {
  const amount = ['null', { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 }];
  const line = recordOf('Line', { amount, quantity: ['int', 'double'] });
  const saleOf = (items) =>
    recordOf('Sale', { type: 'string', time: 'string', lines: { type: 'array', items } });
  const lines = [{ amount: Buffer.from([0xfa, 0x26]), quantity: { int: 2 } }];
  const body = avro.Type.forSchema(saleOf(line)).toBuffer({
    type: 'purchase',
    time: '2024-03-01',
    lines,
  });
  const event = decode(
    [line, saleOf('Line')].map((schema) => JSON.stringify(schema)),
    body,
  );
  expect(event.lines).toMatchObject([{ amount: -149_800, quantity: 20_000 }]);
});

/** By the specification: zigzag, and then seven bits to a byte, the lowest first. */
function long(value) {
  const bytes = [];
  let rest = BigInt.asUintN(64, (value << 1n) ^ (value >> 63n));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}
const text = (value) => avro.Type.forSchema('string').toBuffer(value);
const logical = (type, logicalType, more) => ({ type, logicalType, ...more });

/** A purchase with one more field, or with another `time`. */
function purchaseWith(field, type, bytes) {
  const schema = recordOf('Sale', { type: 'string', time: 'string', [field]: type });
  const parts = { type: text('purchase'), time: text('2024-03-01T00:00Z'), [field]: bytes };
  return decode([JSON.stringify(schema)], Buffer.concat(Object.values(parts)));
}

const MARCH = Date.parse('2024-03-01T00:00Z');
const LONG_MAX = 2n ** 63n - 1n;

test.each([
  ['long', long(LONG_MAX)],
  [['null', 'long'], Buffer.concat([long(1n), long(-(2n ** 63n))])],
  [{ type: 'array', items: 'long' }, Buffer.concat([long(1n), long(LONG_MAX), long(0n)])],
  [logical('long', 'timestamp-micros'), long(LONG_MAX)],
  [logical('long', 'local-timestamp-millis'), long(LONG_MAX)],
  [logical('int', 'date'), long(2n ** 31n - 1n)],
  [logical('string', 'date'), text('soon')],
  [logical('string', 'decimal'), text('n/a')],
  [logical('long', 'decimal', { scale: 2 }), long(1_498n)],
  [logical('long', 'constructor'), long(1n)],
])('no value of an ignored %j refuses the event', (type, bytes) => {
  expect(purchaseWith('trace', type, bytes)).toMatchObject({ type: 'purchase', time: MARCH });
});

test('any long serves as an id, digit for digit', () => {
  const edges = [52n, 53n].flatMap((bits) => [-1n, 0n, 1n].map((step) => 2n ** bits + step));
  fc.assert(
    fc.property(fc.bigInt(-(2n ** 63n), LONG_MAX), (id) => {
      expect(purchaseWith('customerId', 'long', long(id)).customerId).toBe(String(id));
    }),
    { examples: edges.flatMap((edge) => [[edge], [-edge]]) },
  );
});

test.each(['time', 'amount', 'quantity'])('a %s beyond 2^53 is refused, not rounded', (field) => {
  expect(purchaseWith(field, 'long', long(2n ** 53n + 1n)).reason).toContain('9007199254740993');
});

test.each([
  // As a double, this would round up into the next millisecond.
  [logical('long', 'timestamp-nanos'), long(BigInt(MARCH) * 1_000_000n + 999_999n), MARCH],
  [logical('long', 'local-timestamp-nanos'), long(BigInt(MARCH) * 1_000_000n), MARCH - 9 * 3.6e6],
  [logical('long', 'local-timestamp-micros'), long(BigInt(MARCH) * 1_000n), MARCH - 9 * 3.6e6],
  [logical('string', 'date'), text('2024-03-01'), MARCH - 9 * 3.6e6],
  [logical('string', 'timestamp-micros'), text('2024-03-01T00:00Z'), MARCH],
])('a time in %j is read', (type, bytes, expected) => {
  expect(purchaseWith('time', type, bytes).time).toBe(expected);
});

test.each([
  [logical('string', 'decimal', { scale: 2 }), text('14.98')],
  [logical('double', 'decimal', { scale: 2 }), avro.Type.forSchema('double').toBuffer(14.98)],
  [logical('fixed', 'decimal', { name: 'Money', size: 2, scale: 2 }), Buffer.from([0x05, 0xda])],
])('an amount in %j is read', (type, bytes) => {
  expect(purchaseWith('amount', type, bytes).lines[0].amount).toBe(149_800);
});

test('an integer with a scale may be cents or whole units, so it is refused as an amount', () => {
  const type = logical('long', 'decimal', { scale: 2 });
  expect(purchaseWith('amount', type, long(1_498n)).reason).toContain('amount must be');
});

test.each([
  [long(LONG_MAX).subarray(0, 9), 'truncated'],
  [Buffer.from([...Array(200).fill(0xff), 1]), 'invalid long'],
])('a broken long is refused', (bytes, reason) => {
  expect(purchaseWith('trace', 'long', bytes).reason).toContain(reason);
});

test('a count of a trillion lines is refused, not believed', () => {
  const whole = schemaType('event').toBuffer({ type: 'view', time: 1.7e12 });
  const body = Buffer.concat([
    // Less the twelve nulls from `lines` on.
    whole.subarray(0, -12),
    Buffer.from([2]),
    avro.Type.forSchema('long').toBuffer(1e12),
  ]);
  expect(decode([schemaText('event')], body).reason).toContain('truncated');
});

test('any bytes give an event or a refusal', () => {
  const decoder = new BatchDecoder(new Map([[1, avroValues([schemaText('event')])]]));
  const whole = schemaType('event').toBuffer({
    type: 'purchase',
    time: 1.7e12,
    lines: [{ amount: 1 }],
    attributes: { a: 1 },
  });
  fc.assert(
    fc.property(fc.nat(whole.length), fc.uint8Array({ maxLength: 12 }), (at, junk) => {
      const event = decoder.event(
        { value: Buffer.concat([HEADER, whole.subarray(0, at), junk, whole.subarray(at)]) },
        new Calendar(),
      );
      expect(event instanceof Refusal || Number.isFinite(event.time)).toBe(true);
    }),
    { numRuns: 2_000 },
  );
});
