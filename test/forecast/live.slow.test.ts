import { expect, test } from 'vitest';
import { spendPredictionsOf } from '../../src/forecast/spend-forecast.js';
import { DAY, LARGE_CACHE, TestEngine } from '../support/engine.js';
import { retailInvoices } from '../support/retail.js';
import { purchase } from '../support/sales.js';
import { cdnowRows, fitSpendToAll, foldAll, sum } from './ledgers.js';

const ONLY_SPEND = { segmentations: { rfm: false, value: false, journey: false, scores: false } };

function retailRows(context) {
  const purchases = retailInvoices(context).filter(({ amount }) => amount >= 0);
  return purchases.map(({ customerId, time, amount }) => [customerId, time.slice(0, 10), amount]);
}

test.for([
  ['Online Retail', retailRows, '2010-09-10'],
  ['CDNOW', cdnowRows, '1998-04-01'],
])("%s as a stream is predicted within 3% of a file's RMSE", async ([, rowsOf, cut], context) => {
  const today = Date.parse(cut) / DAY;
  const past = [];
  const spent = new Map();
  for (const [id, date, amount] of rowsOf(context)) {
    if (date <= cut) past.push(purchase(id, Date.parse(date), Number(amount).toFixed(3)));
    else spent.set(id, (spent.get(id) ?? 0) + Number(amount));
  }
  past.sort((a, b) => a.time - b.time).push({ type: 'view', time: today * DAY });
  const engine = new TestEngine(ONLY_SPEND, { cacheBytes: LARGE_CACHE });
  const size = Math.ceil(past.length / 5);
  for (let at = 0; at < past.length; at += size) {
    await engine.send(past.slice(at, at + size));
    await engine.settle();
  }

  const customers = foldAll(past);
  const model = fitSpendToAll(customers, today, engine.settings);
  const error = (predict) =>
    Math.sqrt(
      sum(customers, (each) => (predict(each).spend.amount - (spent.get(each.id) ?? 0)) ** 2),
    );
  const streamed = error(({ id }) => engine.published.get(id).predictions);
  const filed = error((each) => spendPredictionsOf(each, today, model, engine.settings));
  expect(Math.abs(streamed / filed - 1)).toBeLessThan(0.03);
});
