import { expect, test } from 'vitest';
import { beyond, example } from '../support/examples.js';
import { needDataset } from '../support/needs.js';
import { segment } from '../support/shoal.js';

test('Olist has three tiers, as scikit-learn finds', async (context) => {
  const file = needDataset(context, 'olist-payments-sample.csv.gz');
  const { summary } = await segment(file, '--config', example('olist'));
  const { k, inertia, segments, candidates } = summary.segmentations.rfm;
  expect([summary.customers, k]).toEqual([19_109, 3]);
  expect(inertia / 648.5).toBeCloseTo(1, 2);
  const means = Object.fromEntries(segments.map(({ name, means }) => [name, means.monetary]));
  expect(beyond(0.03, means, { Low: 75.59, Medium: 87.47, High: 200.95 })).toEqual([]);
  expect(candidates.map((each) => each.k)).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(candidates.slice(0, 7).map((each) => each.squaredSilhouette)).toEqual(
    [0.527, 0.586, 0.561, 0.517, 0.521, 0.533, 0.529].map((value) => expect.closeTo(value, 2)),
  );
});
