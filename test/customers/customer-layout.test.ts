import avro from 'avsc';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteReader } from '../../src/base/byte-reader.js';
import { ByteWriter } from '../../src/base/byte-writer.js';
import { filteredOf } from '../../src/customers/customer.js';
import { TestEngine } from '../support/engine.js';

const plain = { noNullPrototype: true };
const text = fc.oneof(fc.string({ maxLength: 80, size: 'max' }), fc.string({ unit: 'binary' }));
const few = (item) => fc.array(item, { maxLength: 3 });
// Sums of money may pass 2^53, where doubles are still whole numbers.
const whole = fc.oneof(fc.constant(0), fc.nat(), fc.maxSafeNat(), fc.constant(3e20));
const time = fc.integer({ min: 0, max: Date.UTC(10_000, 0) });

const figures = 'orders lines items spent promotionOrders promotionSpent refunded'.split(' ');
const day = fc.integer({ min: -1, max: 3e6 });
const mark = fc.record({ hash: fc.integer(), check: fc.integer(), value: fc.integer() }, plain);
const marks = few(mark).map((inline) => ({ inline, size: inline.length }));
const purchases = {
  ledger: few(fc.record({ day, ...Object.fromEntries(figures.map((f) => [f, whole])) }, plain)),
  categories: few(fc.record({ name: text, spent: fc.nat() }, plain)),
};
const value = fc.oneof(text, fc.boolean(), fc.double({ noNaN: true }));
const label = {
  ...{ segmentation: text, id: fc.nat(), name: text, since: time },
  ...{ left: fc.option(fc.nat()), modelVersion: fc.nat() },
};
const customer = fc.record(
  {
    ...{ id: text, eventIds: marks, erasedAt: fc.option(time) },
    ...purchases,
    filtered: fc.uniqueArray(fc.record({ filter: text, ...purchases }, plain), {
      maxLength: 3,
      selector: ({ filter }) => filter,
    }),
    attributes: few(fc.record({ name: text, value, time }, plain)),
    profileNumber: fc.nat(),
    labels: few(fc.record(label, plain)),
  },
  plain,
);

test('any customer comes back as they were stored', () => {
  const property = fc.property(customer, (each) => {
    const engine = new TestEngine();
    const customer = engine.state.create(each.id);
    const { filtered, eventIds, ...own } = each;
    Object.assign(Object.assign(customer, own).eventIds, eventIds);
    for (const totals of filtered) Object.assign(filteredOf(customer, totals.filter), totals);
    engine.state.save(customer);
    engine.commit();
    engine.restart();
    expect({ ...engine.customer(each.id), cold: null, sales: null }).toEqual({
      ...customer,
      cold: null,
      sales: null,
    });
  });
  fc.assert(property, { numRuns: 200 });
});

test("numbers and texts have Avro's bytes", () => {
  const out = new ByteWriter();
  const [long, string] = ['long', 'string'].map((name) => avro.Type.forSchema(name));
  const number = fc.oneof(fc.integer(), fc.integer({ min: -(2 ** 51), max: 2 ** 51 }));
  const property = fc.property(number, text, (n, words) => {
    out.begin(0).signed(n);
    out.text(words);
    const bytes = out.finish();
    expect(bytes).toEqual(Buffer.concat([long.toBuffer(n), string.toBuffer(words)]));
    const reader = new ByteReader(bytes);
    expect([reader.signed(), reader.name()]).toEqual([n, words]);
  });
  fc.assert(property, { numRuns: 500, examples: [[0, 'é'.repeat(50_000)]] });
});
