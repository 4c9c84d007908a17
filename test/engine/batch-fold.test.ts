import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BatchFold } from '../../src/batch/batch-fold.js';
import { CodedLine } from '../../src/batch/coded-lines.js';
import { HeldLines } from '../../src/batch/held-lines.js';
import { IdTable } from '../../src/batch/id-table.js';
import { LineLog } from '../../src/batch/line-log.js';
import { SpillFile } from '../../src/batch/spill-file.js';
import { configSchema } from '../../src/config/schema.js';
import { toSettings } from '../../src/config/to-settings.js';
import { foldIntoScopes } from '../../src/engine/fold-scopes.js';
import { MS_PER_DAY } from '../../src/events/calendar.js';
import { newCustomer } from '../../src/state/customer.js';
import { refuseGrowth } from '../../src/state/fold.js';
import { behaviorOf, foldStep, newJourney } from '../../src/state/journey.js';

const settings = toSettings(
  configSchema.parse({
    timeZone: 'Asia/Tokyo',
    segmentations: {
      tea: { features: ['monetary'], events: 'category == "tea"' },
      large: { features: ['monetary'], events: 'amount > 1' },
    },
  }),
);

/** Folds each event at once into state that is all in memory, as a service does. */
function foldPlainly(events) {
  const [customers, journeys, orders] = [new Map(), new Map(), new Map()];
  const [erasedAt, seen] = [new Map(), new Set()];
  let hasBrowsing = false;
  const outcomes = events.map((event) => {
    const { customerId: id, type, time } = event;
    if (time <= erasedAt.get(id)) return 'filtered';
    if (type === 'erase') {
      erasedAt.set(id, time);
      for (const held of [customers, journeys, orders]) held.delete(id);
      return 'accepted';
    }
    if (event.id && seen.has(`${id}/${event.id}`)) return 'filtered';
    const customer = customers.get(id) ?? newCustomer(id);
    const refusal = refuseGrowth(customer, event);
    if (refusal) return refusal;
    seen.add(`${id}/${event.id}`);
    customers.set(id, customer);
    for (const held of [orders, journeys]) held.set(id, held.get(id) ?? new Map());
    const overflow = {
      get: (_, key) => orders.get(id).get(key),
      set: (_, key, mark) => orders.get(id).set(key, mark),
    };
    foldIntoScopes(customer, event, settings.calendar.dayOf(time), overflow, settings);
    for (const line of event.lines) {
      const behavior = behaviorOf(type, line);
      if (!behavior || line.itemId === undefined) continue;
      const journey = journeys.get(id).get(line.itemId) ?? newJourney(id, line.itemId, time);
      journeys.get(id).set(line.itemId, journey);
      foldStep(journey, behavior, time, line);
      hasBrowsing ||= behavior !== 'purchases';
    }
    return 'accepted';
  });
  const sorted = (map) => [...map.keys()].sort().map((key) => map.get(key));
  return {
    outcomes,
    customers: sorted(customers),
    journeys: hasBrowsing ? sorted(journeys).flatMap(sorted) : [],
  };
}

function foldPacked(events, afterLines) {
  const spill = new SpillFile(afterLines);
  const fold = new BatchFold(settings, undefined, spill);
  const outcomes = events.map((event) => fold.add(event, Date.now()));
  const folded = { outcomes, customers: fold.customers(), journeys: fold.journeys() };
  spill.close();
  return folded;
}

const maybe = (values) => fc.option(values, { nil: undefined });
const anyLine = fc.record({
  itemId: maybe(fc.constantFrom('10', '9', 'é', 'an item with a long id')),
  category: maybe(fc.constantFrom('tea', 'cake')),
  quantity: fc.integer({ min: -1, max: 5 }).map((units) => units * 10_000),
  amount: fc.oneof(fc.integer({ min: -5_000, max: 50_000 }), fc.constant(2 ** 40 + 1)),
  promotion: fc.boolean(),
});
const anyEvent = fc.record({
  id: fc.oneof(fc.constant(undefined), fc.nat(30).map(String)),
  customerId: fc.constantFrom('b', 'a', 'ab', '张'),
  type: fc.oneof(
    { weight: 40, arbitrary: fc.constant('purchase') },
    { weight: 20, arbitrary: fc.constantFrom('refund', 'view', 'favorite', 'cart', 'profile') },
    { weight: 1, arbitrary: fc.constant('erase') },
  ),
  time: fc.integer({ min: 1, max: 12 }).map((quarter) => (quarter * MS_PER_DAY) / 4),
  orderId: maybe(fc.nat(200).map(String)),
  lines: fc.array(anyLine, { maxLength: 3 }),
  attributes: fc.array(fc.tuple(fc.constantFrom('age', 'town'), fc.nat(3)), { maxLength: 2 }),
});

test('packed lines fold to what the events do, however often they are spilled', () => {
  const events = fc.array(anyEvent, { maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(events, fc.constantFrom(1, 7, 100, 10_000), (all, afterLines) => {
      expect(foldPacked(all, afterLines)).toEqual(foldPlainly(all));
    }),
  );
});

test('a customer is held to the limit on categories, spilled or not, until they are erased', () => {
  const sale = (customerId, time, ...categories) => ({
    customerId,
    type: 'purchase',
    time,
    lines: categories.map((name) => ({
      category: `c${name}`,
      quantity: 1,
      amount: 1,
      promotion: false,
    })),
  });
  const events = [
    ...Array.from({ length: 1_999 }, (_, i) => sale('a', 1, i)),
    ...[sale('a', 1, 'x', 'y'), sale('a', 1, 'x', 'x'), sale('a', 1, 'y'), sale('a', 1, 5)],
    ...[sale('b', 1, 'y'), { ...sale('a', 2), type: 'erase' }, sale('a', 3, 'y')],
  ];
  const plain = foldPlainly(events);
  expect(plain.outcomes.flatMap((each, i) => (each === 'accepted' ? [] : i))).toEqual([
    1_999, 2_001,
  ]);
  for (const afterLines of [300, 10_000]) expect(foldPacked(events, afterLines)).toEqual(plain);
});

test('the log gives each customer their lines in order, across pages, buckets and runs', () => {
  const sizes = fc.tuple(...[9, 9, 60].map((max) => fc.integer({ min: 1, max })));
  const names = fc.array(fc.nat(40).map(String), { maxLength: 200, size: 'max' });
  fc.assert(
    fc.property(names, sizes, (ids, [pageLines, bucketLines, afterLines]) => {
      const [table, spill] = [new IdTable(), new SpillFile(afterLines)];
      const log = new LineLog(table, spill, new HeldLines(pageLines, bucketLines));
      const isWanted = (id) => Number(id) % 3 > 0;
      const check = (count) => {
        const found = Array.from(
          log.byCustomer((code) => isWanted(table.textOf(code))),
          (lines) => Array.from({ length: lines.count }, (_, i) => lines.read(i, {}).time),
        );
        const added = ids.slice(0, count);
        const wanted = [...new Set(added)].filter(isWanted).sort();
        expect(found).toEqual(
          wanted.map((id) => added.flatMap((each, i) => (each === id ? i : []))),
        );
      };
      for (const [time, id] of ids.entries()) {
        log.add(Object.assign(new CodedLine(), { time, customer: table.codeOf(id) }));
        if (time % 50 === 20) check(time + 1);
      }
      check(ids.length);
      spill.close();
    }),
  );
});

test('ids keep their codes and their text, and sort as strings do', () => {
  const unit = fc.constantFrom('\0', '0', '1', 'a', 'ÿ', 'Ā', '\ud83d', '\uffff');
  const text = fc.oneof(
    fc.string({ unit, maxLength: 14, size: 'max' }),
    fc
      .tuple(unit, fc.nat(13), unit)
      .map(([first, count, last]) => first + '0'.repeat(count) + last),
  );
  fc.assert(
    fc.property(fc.array(text, { maxLength: 500, size: 'max' }), (texts) => {
      const table = new IdTable();
      const distinct = [...new Set(texts)];
      const codes = texts.map((each, i) => {
        if (i % 100 === 50) table.sorted();
        return table.codeOf(each);
      });
      expect(codes).toEqual(texts.map((each) => distinct.indexOf(each)));
      expect([...table.sorted()].map((code) => table.textOf(code))).toEqual(distinct.sort());
    }),
  );
});

test('long ids stay apart when there are so many that their hashes meet', () => {
  const table = new IdTable();
  for (let i = 0; i < 400_000; i++) table.codeOf(`customer-${(1e9 + i * 7_919).toString(36)}`);
  expect(table.size).toBe(400_000);
});

test('a spill that cannot be written says where, and what to do', () => {
  vi.stubEnv('TMPDIR', '/no/such/folder');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(() => new SpillFile().append(new Uint8Array(1))).toThrow(/\/no\/such\/folder.*Set TMPDIR/);
});
