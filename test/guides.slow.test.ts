import { join } from 'node:path';
import { expect, test } from 'vitest';
import { followGuide } from './support/guide.js';
import { readCsv, run, tempFile } from './support/shoal.js';

test("the analyst's guide runs as written", async () => {
  const customers = readCsv(join(await followGuide('analyst'), 'shoal-out/customers.csv'));
  expect(customers.filter(({ rfm }) => rfm === 'Champions')).toHaveLength(274);
});

test("the marketer's guide runs as written", async () => {
  const listed = readCsv(join(await followGuide('marketer'), 'coupons.csv'));
  expect(listed.length).toBeGreaterThan(300);
  expect(listed.filter(({ frequency }) => frequency < 2)).toEqual([]);
});

test("the made-up sales do not replace someone's own", async () => {
  const { status, stderr } = await run('demo', '--sales', tempFile('sales.csv', 'mine'));
  expect([status, stderr]).toEqual([1, expect.stringContaining('it exists already')]);
});
