// Customers for the forecast's tests, from lists of [day, amount]. A negative amount is a refund.

import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { configSchema } from '../../src/config/schema.js';
import { toSettings } from '../../src/config/to-settings.js';
import { detach } from '../../src/customers/customer.js';
import { EventBatch } from '../../src/events/event-batch.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { accuracyOf } from '../../src/forecast/accuracy.js';
import { buyerOf, outcomesOf } from '../../src/forecast/buyer.js';
import { fitSpend, spendPredictionsOf } from '../../src/forecast/spend-forecast.js';
import { DAY, TestEngine } from '../support/engine.js';
import { needDataset } from '../support/needs.js';
import { purchase } from '../support/sales.js';

export const START = Date.UTC(2000, 0, 1) / DAY;
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const sum = (list, of) => list.reduce((total, each, i) => total + of(each, i), 0);

export const settingsFor = (horizonDays = 90, season = undefined) =>
  toSettings(configSchema.parse({ forecast: { horizonDays, season } }));

/** Every sale is an order of its own. */
export function eventsOf(sales) {
  return sales.flatMap((own, i) =>
    own.map(([day, amount], order) => ({
      ...purchase(`c${String(i).padStart(5, '0')}`, (START + day + 0.5) * DAY),
      amount,
      orderId: `o${order}`,
    })),
  );
}

/** In the order of their ids. */
export function foldAll(events) {
  const { partition, state, settings } = new TestEngine();
  partition.apply(
    EventBatch.of(events.map((event) => parseEvent(event, settings.calendar))),
    Date.UTC(2100, 0),
  );
  const ids = [...new Set(events.flatMap(({ customerId }) => customerId ?? []))].sort();
  return ids.map((id) => detach(state.find(id)));
}

export const fitSpendToAll = (customers, today, settings) =>
  fitSpend(
    customers.flatMap(({ ledger }) => buyerOf(ledger, today, settings.horizonDays) ?? []),
    settings,
  );

export const customersOf = (sales) => foldAll(eventsOf(sales));

/** Fits to the sales up to `day`, and predicts for everyone in the order given. */
export function predictAll(sales, day, horizonDays = 90, season = undefined) {
  const settings = settingsFor(horizonDays, season);
  const customers = customersOf(sales);
  const model = fitSpendToAll(customers, START + day, settings);
  if (model.shortfall) throw new Error(model.shortfall);
  const predictions = customers.map((each) =>
    spendPredictionsOf(each, START + day, model, settings),
  );
  return { model, predictions };
}

/** Buyers who never leave. Each orders for 20 on average, with a daily chance of 1 to 9%. */
export function steadyShop(buyers, days, busyness = (_day) => 1) {
  const random = seededRandom(3);
  return times(buyers, (i) =>
    times(days, (day) => day)
      .filter((day) => day === i % 20 || random() < 0.01 * (1 + (i % 9)) * busyness(day))
      .map((day) => [day, Math.round(10 + 20 * random())]),
  );
}

/** CDNOW master, as rows of [customer, date, amount]. */
export function cdnowRows(context) {
  const lines = readFileSync(needDataset(context, 'CDNOW_master.txt'), 'utf8').trim().split('\n');
  return lines.slice(1).map((line) => {
    const [customer, date, , amount] = line.trim().split(/\s+/);
    return [customer, date.replace(/(....)(..)(..)/, '$1-$2-$3'), amount];
  });
}

export const normal = (random) =>
  Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
export const exponential = (random) => -Math.log(1 - random());

export const buyersOn = (ledgers, day) =>
  ledgers.flatMap((ledger) => buyerOf(ledger, START + day, 90) ?? []);

/** Fits to bare ledgers up to `cut`, and scores the 90 days after it. */
export function backtest(ledgers, cut, season) {
  const model = fitSpend(buyersOn(ledgers, cut), { seed: 1, season });
  const outcomes = outcomesOf(buyersOn(ledgers, cut + 90));
  return { model, outcomes, ...accuracyOf(model, outcomes, START + cut + 90, 90) };
}

export function expectSound(predictions) {
  const unsound = predictions.filter(({ spend: { amount, low, high }, buyProbability }) => {
    const areNumbers = [amount, low, high, buyProbability].every((x) => x >= 0 && x < Infinity);
    return !areNumbers || low > high || buyProbability > 1;
  });
  expect(unsound).toEqual([]);
}
