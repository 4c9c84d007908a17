import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needDataset } from '../support/needs.js';
import { configFile, readCsv, start, tempFolder } from '../support/shoal.js';

// The expected figures are from pandas, as of 2018-01-01 in UTC.
test("Complete Journey's three files answer conditions on products as they are", {
  timeout: 200_000,
}, async (context) => {
  const files = ['transactions', 'products', 'demographics'].map((name) =>
    needDataset(context, `complete-journey/${name}.parquet`),
  );
  const whens = {
    diapers: 'bought(product_category == "DIAPERS & DISPOSABLES", 30) > 0',
    coffee: 'bought(product_category == "COFFEE") > 0',
    lately: 'daysSinceBought(category == "COFFEE") < 45',
  };
  const config = configFile({
    audiences: Object.fromEntries(
      Object.entries(whens).map(([name, when]) => [name, { when, holdout: 0 }]),
    ),
    segmentations: {
      produce: {
        rules: { All: 'true' },
        derive: { produce: 'spent(department == "PRODUCE", 90)' },
        features: ['produce'],
      },
    },
  });
  const out = tempFolder();
  const shoal = start(['segment', ...files, '--config', config, '--out', out]);
  expect(await shoal.exited).toMatchObject({ status: 0 });
  expect(
    Object.keys(whens).map((name) => readCsv(join(out, `audience-${name}.csv`)).length),
  ).toEqual([142, 1_273, 561]);
  const { segmentations } = JSON.parse(readFileSync(join(out, 'summary.json'), 'utf8'));
  const [{ size, means }] = segmentations.produce.segments;
  expect(size * Object.values(means)[0]).toBeCloseTo(75_799.59, 0);
});
