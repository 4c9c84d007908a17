import { expect, test } from 'vitest';
import { needDataset } from '../support/needs.js';
import { readPaths } from './read.js';

const customersOf = ({ events }) => new Set(events.map(({ customerId }) => customerId)).size;

test('the CDNOW files are read, the one with no header by position', async (context) => {
  const master = await readPaths([needDataset(context, 'CDNOW_master.txt')]);
  const dollars = master.events.reduce((sum, { lines }) => sum + lines[0].amount, 0) / 10_000;
  expect([master.events.length, customersOf(master), dollars]).toEqual([
    69_659, 23_570, 2_500_315.63,
  ]);
  const columns = 'customer=1,time=3,quantity=4,amount=5';
  const sample = await readPaths([needDataset(context, 'CDNOW_sample.txt')], { columns });
  expect([sample.sales[0], customersOf(sample)]).toEqual(['00004 1997-01-01 29.33', 2_357]);
});

test('Olist is read by the person, and says why', async (context) => {
  const result = await readPaths([needDataset(context, 'olist-payments-sample.csv.gz')]);
  expect([customersOf(result), result.rejected]).toEqual([21_170, []]);
  expect(result.said).toContain('is customer_unique_id and not customer_id, as a unique id names');
});

test('the marketing campaign is a customer table with 24 incomes missing', async (context) => {
  const { events } = await readPaths([needDataset(context, 'marketing_campaign.csv')]);
  const profiles = events.map(({ attributes }) => Object.fromEntries(attributes));
  expect(profiles).toHaveLength(2_240);
  expect(profiles.filter(({ Income }) => typeof Income !== 'number')).toHaveLength(24);
  expect(profiles[0]).toMatchObject({ Income: 58_138, Dt_Customer: '2012-09-04' });
});
