import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EVENT_TYPES } from '../../src/events/event.js';
import { EventBatch } from '../../src/events/event-batch.js';
import { EventSpill } from '../../src/runtime/files/event-spill.js';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const text = fc.string({ unit: 'grapheme' });
const money = fc.integer({ min: -1e15, max: 1e15 });
const line = fc.record({
  itemId: maybe(text),
  category: maybe(text),
  quantity: money,
  amount: money,
  promotion: fc.boolean(),
});
const row = fc.record({
  event: fc.record({
    id: maybe(text),
    customerId: maybe(fc.constantFrom('a', 'b', 'ü', '42', '顧客')),
    type: fc.constantFrom(...EVENT_TYPES.filter((type) => type !== 'order')),
    currency: maybe(text),
    rows: fc.integer({ min: 2, max: 500 }),
    time: fc.integer({ min: 0, max: 4e12 }),
    orderId: maybe(text),
    lines: fc.array(line, { maxLength: 3 }),
    attributes: maybe(fc.array(fc.tuple(text, fc.oneof(text, fc.boolean(), fc.integer())))),
  }),
  source: maybe(fc.record({ file: text, line: fc.nat(), text })),
});

/** Anonymous events have no order to keep. */
function byCustomer(rows) {
  const keyOf = (each) =>
    each.event.customerId ??
    `~${JSON.stringify([each.event.time, each.event.rows, each.event.id])}`;
  return rows.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : Number(keyOf(a) > keyOf(b))));
}

test('spilled events come back whole, with their rows, and in each customer’s order', () => {
  const property = fc.property(fc.array(fc.array(row)), (parcels) => {
    const spill = new EventSpill();
    for (const rows of parcels) {
      spill.add({
        batch: EventBatch.of(rows.map(({ event }) => event)),
        sources: new Map(rows.flatMap(({ source }, i) => (source ? [[i, source]] : []))),
      });
    }
    const found = [];
    for (const { batch, sources } of spill.drain())
      for (let i = 0; i < batch.count; i++)
        found.push({ event: batch.event(i), source: sources.get(i) });
    expect(byCustomer(found)).toEqual(byCustomer(parcels.flat()));
  });
  fc.assert(property, { numRuns: 100 });
});
