// Reference values are from pandas and scikit-learn.
import { expect, test } from 'vitest';
import {
  card,
  download,
  figuresOn,
  openReport,
  rowsIn,
  sizesOn,
  tour,
  visit,
} from '../support/browser.js';
import { needDataset } from '../support/needs.js';

test('the report of Online Retail has the reference figures in every view', async (context) => {
  const file = needDataset(context, 'online-retail-2009-2010.csv.gz');
  const { page, customers } = await openReport(context, file, '--currency', 'GBP');
  const predicted = customers.reduce((sum, row) => sum + Number(row.predicted_spend), 0);
  expect(await figuresOn(page)).toEqual({
    Customers: '4,383',
    Revenue: '£8.35M',
    'Predicted spend': `£${+(predicted / 1e6).toFixed(2)}M`,
  });
  await page.getByText('£8,348,209 after refunds').waitFor();
  const champions = customers.filter(({ rfm }) => rfm === 'Champions');
  expect((await sizesOn(page)).Champions).toBe(champions.length);
  expect(await download(page, 'Champions')).toEqual(champions);

  await visit(page, 'Predictions');
  const [rmse, bias] = await rowsIn(page, 'Back-test');
  expect([rmse.slice(2), bias.slice(2)]).toEqual([
    [expect.stringMatching(/^£1,7(39|4[01])$/), '£1,571'],
    [expect.stringMatching(/^−3[23]\.\d%$/), '−29.4%'],
  ]);
  await visit(page, 'Data');
  expect(await figuresOn(page)).toMatchObject({ 'Rows read': '525,461', Anonymous: '107,927' });

  expect(await tour(page)).toEqual(
    expect.arrayContaining([
      ...['Map of the segments', 'What sets them apart', 'Spread within each segment'],
      ...['Elbow curve', 'Silhouette curve', 'The segments as rules'],
      ...['Who went where', 'Segment sizes over time', 'No browsing in this data'],
      ...['Predicted against actual spend', 'Residuals of spend', 'Coefficients of spend'],
      ...['Distributions', 'Outliers', 'One feature against another'],
    ]),
  );
  expect(page.problems).toEqual([]);
});

test('the report of Taobao has the five journeys, and the row that was cut off', async (context) => {
  const file = needDataset(context, 'taobao-user-behavior-sample.csv.gz');
  const { page } = await openReport(context, file, '--config', 'examples/taobao.yaml');
  await visit(page, 'Journeys');
  expect(await sizesOn(page)).toEqual({
    Hibernating: 54_054,
    Purchasing: 1_664,
    Viewing: 2_679,
    Collecting: 2_132,
    Hesitating: 3_459,
  });
  const purchasing = await download(page, 'Purchasing');
  expect(purchasing.map(({ journey }) => journey)).toEqual(new Array(1_664).fill('Purchasing'));
  await visit(page, 'Data');
  expect(await rowsIn(page, 'Rejected')).toEqual([
    [expect.stringMatching(/^taobao-user-behavior-sample.csv.gz:84476: /), '1'],
  ]);
  expect(await tour(page)).toEqual(
    expect.arrayContaining(['From view to purchase', 'Too little history for a back-test']),
  );
  expect(page.problems).toEqual([]);
});

test('the report of the marketing data has personas, and expense by education', async (context) => {
  const file = needDataset(context, 'marketing_campaign.csv');
  const { page } = await openReport(context, file, '--config', 'examples/marketing-campaign.yaml');
  expect((await figuresOn(page)).Customers).toBe('2,232');
  await visit(page, 'Segments');
  expect(await page.getByLabel('Across').inputValue()).toBe('Component 1 (39% of variance)');
  await visit(page, 'Predictions');
  const strongest = card(page, 'Coefficients of expense').locator('li').first();
  expect(await strongest.textContent()).toMatch(/^Income\+41\d$/);

  await visit(page, 'Data');
  expect((await rowsIn(page, 'Imputed'))[0].slice(0, 2)).toEqual([
    'Incomein Persona',
    '24 of 2,232',
  ]);
  await page.getByRole('img', { name: 'Expense against Age' }).waitFor();
  await page.getByLabel('By', { exact: true }).selectOption('Education');
  await page.getByRole('img', { name: /^Median Expense: Graduate .* Undergraduate/ }).waitFor();
  expect(await tour(page)).toContain('No history for Persona');
  expect(page.problems).toEqual([]);
});
