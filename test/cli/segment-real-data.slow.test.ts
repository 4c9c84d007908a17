// Reference values are from pandas and scikit-learn.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needDataset } from '../support/needs.js';
import { BEST_RFM_INERTIA, onlineRetail } from '../support/retail.js';
import { readCsv, segment } from '../support/shoal.js';
import { differences, rfmInertia } from '../support/verifier.js';

const sum = (rows, column) => rows.reduce((total, row) => total + Number(row[column]), 0);
const sizesOf = ({ segments }) =>
  Object.fromEntries(segments.map(({ name, size }) => [name, size]));

function toRecord(row) {
  const [frequency, monetary, items, lines] = [
    row.frequency,
    row.monetary,
    row.items,
    row.lines,
  ].map(Number);
  const recencyDays = row.recency_days === '' ? null : Number(row.recency_days);
  return {
    features: { recencyDays, frequency, monetary, items, lines },
    segments: { rfm: { name: row.rfm } },
  };
}

test('Online Retail gives the reference figures, and the same bytes again', async (context) => {
  const { file, expected } = onlineRetail(context);
  const { summary, customers, out } = await segment(file);
  expect(summary).toMatchObject({
    asOf: '2010-12-09',
    customers: 4_383,
    rows: { read: 525_461, accepted: 417_534, anonymous: 107_927, filtered: 0, rejected: 0 },
  });
  const buyers = customers.filter(({ frequency }) => frequency > 0);
  expect([buyers.length, sum(customers, 'frequency'), sum(customers, 'recency_days')]).toEqual([
    4_314, 19_215, 389_424,
  ]);
  expect(sum(customers, 'monetary')).toBeCloseTo(8_348_208.574, 4);
  expect(customers.map((row) => Object.values(row).slice(0, 6).join())).toEqual(
    expect.arrayContaining([
      '12346,164,11,-64.68,70,33',
      '12747,4,16,4968.58,1483,154',
      '14911,0,205,137675.91,69722,5570',
    ]),
  );
  const records = new Map(customers.map((row) => [row.customer_id, toRecord(row)]));
  expect(differences(expected, records)).toEqual([]);

  const { rfm, value } = summary.segmentations;
  expect(rfmInertia([...records.values()])).toBeLessThan(1.02 * BEST_RFM_INERTIA);
  expect(rfm.inertia / rfmInertia([...records.values()])).toBeCloseTo(1, 4);
  expect(rfm).toMatchObject({
    silhouette: expect.closeTo(0.308, 2),
    squaredSilhouette: expect.closeTo(0.448, 2),
  });
  // From scikit-learn, on standardised log1p(monetary).
  expect(value.inertia / 1_204.6).toBeCloseTo(1, 3);
  expect(buyers.every((row) => row.predicted_spend !== '' && row.predicted_spend >= 0)).toBe(true);

  const again = await segment(file);
  expect(
    readFileSync(join(again.out, 'customers.csv')).equals(readFileSync(join(out, 'customers.csv'))),
  ).toBe(true);
});

test('Taobao gives the five kinds of journey', async (context) => {
  const file = needDataset(context, 'taobao-user-behavior-sample.csv.gz');
  const { summary, out } = await segment(
    file,
    '--columns',
    'customer=1,item=2,category=3,type=4,time=5',
  );
  const journeys = readCsv(join(out, 'journeys.csv'));
  expect([summary.customers, summary.rows.rejected, journeys.length]).toEqual([815, 1, 63_988]);
  expect(['views', 'favorites', 'carts', 'purchases'].map((name) => sum(journeys, name))).toEqual([
    75_872, 2_356, 4_497, 1_750,
  ]);
  expect(
    journeys.find((row) => row.customer_id === '1' && row.item_id === '2087357'),
  ).toMatchObject({ duration_seconds: '29426', views: '2' });
  // Lloyd's iteration has two fixed points here, which differ by one journey.
  const sizes = sizesOf(summary.segmentations.journey);
  expect(sizes).toEqual({
    Hibernating: 54_054,
    Purchasing: 1_664,
    Viewing: expect.toBeOneOf([2_679, 2_680]),
    Collecting: 4_811 - sizes.Viewing,
    Hesitating: 3_459,
  });
});
