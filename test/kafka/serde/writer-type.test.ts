import avro from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Calendar } from '../../../src/events/calendar.js';
import { Refusal } from '../../../src/events/refusal.js';
import { BatchDecoder } from '../../../src/service/kafka/serde/decoder.js';
import { schemaText, schemaType } from '../../../src/service/kafka/serde/schemas.js';
import { writerType } from '../../../src/service/kafka/serde/writer-type.js';

const HEADER = Buffer.from([0, 0, 0, 0, 1]);
const decode = (schemas, body) =>
  new BatchDecoder(new Map([[1, writerType(schemas)]])).event(
    Buffer.concat([HEADER, body]),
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

test('a count of a trillion lines is refused, not believed', () => {
  const whole = schemaType('event').toBuffer({ type: 'view', time: 1.7e12 });
  const body = Buffer.concat([
    whole.subarray(0, -2),
    Buffer.from([2]),
    avro.Type.forSchema('long').toBuffer(1e12),
  ]);
  expect(decode([schemaText('event')], body).reason).toContain('truncated');
});

test('any bytes give an event or a refusal', () => {
  const decoder = new BatchDecoder(new Map([[1, writerType([schemaText('event')])]]));
  const whole = schemaType('event').toBuffer({
    type: 'purchase',
    time: 1.7e12,
    lines: [{ amount: 1 }],
    attributes: { a: 1 },
  });
  fc.assert(
    fc.property(fc.nat(whole.length), fc.uint8Array({ maxLength: 12 }), (at, junk) => {
      const event = decoder.event(
        Buffer.concat([HEADER, whole.subarray(0, at), junk, whole.subarray(at)]),
        new Calendar(),
      );
      expect(event instanceof Refusal || Number.isFinite(event.time)).toBe(true);
    }),
    { numRuns: 2_000 },
  );
});
