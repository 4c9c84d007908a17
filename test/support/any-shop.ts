// Any events under any config, and what every runtime must agree on.
import fc from 'fast-check';
import { recordOf, standingOf } from '../../src/engine/records.js';
import { formatDay } from '../../src/events/calendar.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { Refusal } from '../../src/events/refusal.js';
import { DAY, TestEngine } from './engine.js';
import { analyseEvents } from './files.js';

const START = Date.UTC(2023, 0, 1, 1);
const CUSTOMERS = ['ann', 'ann', 'ann', 'anna', '123', '123.0', 'NA', '张', '__proto__'];
/** They do not compete, so their order does not matter. */
const MERGES = [
  ['anna', 'ann'],
  ['123.0', 'anna'],
  ['NA', '123'],
];

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
/** Hours from midnight in every zone below, since a service's clock ticks on. */
const time = fc.nat(4 * 500).map((quarters) => START + (quarters * DAY) / 4);
const line = fc.record({
  itemId: maybe(fc.constantFrom('x', 'y', 'é')),
  category: maybe(fc.constantFrom('tea', 'cake')),
  quantity: fc.constantFrom(1, 1, 2, 0, 0.355, -1),
  amount: fc.integer({ min: -2_000, max: 99_999 }).map((value) => value / 1_000),
  promotion: fc.boolean(),
});
const plain = fc.record({
  customerId: maybe(fc.constantFrom(...CUSTOMERS)),
  type: fc.constantFrom(...Array(6).fill('purchase'), 'refund', 'view', 'cart', 'profile'),
  time,
  orderId: maybe(fc.nat(150).map(String)),
  currency: maybe(fc.constantFrom('GBP', 'EUR')),
  lines: fc.array(line, { minLength: 1, maxLength: 3 }),
  attributes: fc.dictionary(fc.constantFrom('age', 'area'), fc.constantFrom(1, 40, true, 'north')),
});
/** Few ids and few times, so that versions meet and tie. */
const anyOrder = fc.record({
  customerId: fc.constantFrom(...CUSTOMERS),
  type: fc.constant('order'),
  time,
  updatedAt: maybe(fc.nat(2).map((days) => START + (600 + days) * DAY)),
  orderId: fc.nat(12).map(String),
  status: fc.constantFrom(undefined, 'placed', 'placed', 'cancelled'),
  amount: maybe(fc.constantFrom(0, 10, 33.33)),
  refunded: maybe(fc.constantFrom(0, 7.77)),
  currency: maybe(fc.constantFrom('GBP', 'EUR')),
  lines: fc.array(
    line.map((each) => ({
      ...each,
      quantity: Math.abs(each.quantity),
      amount: Math.abs(each.amount),
    })),
    { minLength: 1, maxLength: 3 },
  ),
});
const sound = fc.oneof({ weight: 3, arbitrary: plain }, { weight: 1, arbitrary: anyOrder });
const fault = fc.constantFrom(
  { time: 'never' },
  { time: '2999-01-01' },
  { type: 'nap' },
  { currency: 'CHF' },
  { type: 'order', orderId: '1', status: 'lost' },
  { amount: 1e12, lines: undefined },
);
const event = fc.oneof(
  { weight: 20, arbitrary: sound },
  {
    weight: 1,
    arbitrary: fc.tuple(sound, fault).map(([whole, broken]) => ({ ...whole, ...broken })),
  },
);

const OFF = Object.fromEntries(
  ['value', 'journey', 'persona', 'category', 'promotion', 'scores'].map((name) => [name, false]),
);
const config = fc.record({
  timeZone: fc.constantFrom('UTC', 'Asia/Tokyo', 'America/Chicago'),
  customers: fc.constantFrom({}, { windowDays: 30 }, { windowDays: 300 }),
  promotions: fc.constantFrom(
    [],
    [
      { from: '2023-02-01', to: '2023-06-01' },
      { from: '2023-05-01', to: '2023-09-01' },
    ],
  ),
  events: fc.constantFrom(
    {},
    { filter: 'amount < 80' },
    { filter: 'date > "2023-03-01" and type != "refund"' },
  ),
  currency: fc.constant({ base: 'GBP', rates: { EUR: 0.857 } }),
  expense: fc.constant(false),
  segmentations: fc
    .record({
      rfm: fc.constant(false),
      tier: fc.constantFrom(
        { rules: { Gone: 'recencyDays > 20', Big: 'monetary > 300' }, otherwise: 'Small' },
        {
          rules: { Keen: 'promotionSpendShare > 0.6', Old: 'tenureDays > 450', Forty: 'age == 40' },
        },
      ),
      tea: fc.constantFrom(false, {
        events: 'category == "tea"',
        windowDays: 200,
        rules: { Often: 'frequency > 4', Once: 'frequency > 0' },
      }),
    })
    .map((own) => ({ ...OFF, ...own })),
});

/**
 * `orders` are the same events in three orders. What comes second of two events with one id, and
 * what comes before or after an erasure, matters by definition, so those keep their places.
 */
export const anyShop = fc
  .record({
    config,
    events: fc.array(event, { minLength: 20, maxLength: 300, size: 'max' }),
    retries: fc.array(fc.tuple(fc.nat(19), time), { maxLength: 4 }),
    erased: fc.array(fc.tuple(fc.constantFrom(...CUSTOMERS.slice(2)), time), { maxLength: 2 }),
    merges: fc.subarray(MERGES),
    later: fc.array(sound, { maxLength: 20 }),
  })
  .chain(({ config, events, retries, erased, merges, later }) => {
    const numbered = events.map((each, i) => ({ ...each, id: i % 3 ? `e${i}` : undefined }));
    const merged = merges.map(([previousId, customerId]) => ({
      type: 'merge',
      customerId,
      previousId,
      time: START,
    }));
    const body = [...merged, ...numbered, ...numbered.filter(({ id }, i) => id && i % 7 === 0)];
    const tail = [
      ...retries.map(([i, time]) => ({ ...numbered[i], time })),
      ...erased.map(([customerId, time]) => ({ type: 'erase', customerId, time })),
      ...later,
    ];
    const order = fc
      .shuffledSubarray(body, { minLength: body.length })
      .map((shuffled) => [...shuffled, ...tail]);
    return fc.record({
      config: fc.constant(config),
      orders: fc.tuple(order, order, order),
      sizes: fc.array(fc.integer({ min: 1, max: 80 }), { minLength: 5, maxLength: 5 }),
    });
  });

export const IDS = [...new Set(CUSTOMERS)];

export function inBatches(events, sizes) {
  const batches = [];
  for (let at = 0; at < events.length; at += batches.at(-1).length)
    batches.push(events.slice(at, at + sizes[batches.length % sizes.length]));
  return batches;
}

/** `records` is one for each of `IDS`, or undefined. */
export function outcomeOf(today, records, reasons) {
  const customers = records.map((record, i) =>
    record?.customerId !== IDS[i]
      ? undefined
      : {
          features: record.features,
          labels: Object.fromEntries(
            Object.entries(record.segments).map(([name, label]) => [name, label.name]),
          ),
        },
  );
  return { today, customers, rejections: reasons.toSorted() };
}

export async function outcomeOfFile(events, config, options) {
  const { overview, customers, today, models, settings, rejected } = await analyseEvents(
    events,
    config,
    options,
  );
  const found = IDS.map((id) => customers.find((customer) => customer.id === id));
  const records = found.map(
    (each) => each && recordOf(standingOf(each, { day: today, isDated: true }, models, settings)),
  );
  return outcomeOf(
    overview.asOf,
    records,
    rejected.map(({ reason }) => reason),
  );
}

/** With too little memory for its rows, and with sweeps and restarts between batches. */
export async function outcomeOfPartition(events, config, sizes) {
  const engine = new TestEngine(config, { cacheBytes: 2_000 });
  const reasons = [];
  for (const [i, batch] of inBatches(events, sizes).entries()) {
    const parsed = batch.map((each) => parseEvent(each, engine.settings.calendar));
    const outcomes = await engine.apply(parsed.filter((each) => !(each instanceof Refusal)));
    reasons.push(...[...parsed, ...outcomes].flatMap((each) => each.reason ?? []));
    if (sizes[i % 5] % 2 === 0) await engine.sweep();
    if (sizes[i % 5] % 3 === 0) engine.restart();
  }
  await engine.sweep();
  const today = formatDay(engine.partition.now(engine.wallTime).day);
  return outcomeOf(
    today,
    IDS.map((id) => engine.record(id)),
    reasons,
  );
}
