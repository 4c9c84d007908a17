import { expect, test } from 'vitest';
import { DAY } from '../support/engine.js';
import { example } from '../support/examples.js';
import { segment, tempFile } from '../support/shoal.js';

test('spend tiers go by the past year alone', async () => {
  const daysAgo = (days) => new Date(Date.UTC(2024, 5, 30) - days * DAY).toISOString();
  const rows = [1, 10, 100].flatMap((units) =>
    [0, 1, 2].map((i) => `${units}-${i},${daysAgo(i)},${units + i},${10 * units}`),
  );
  rows.push(
    `1-0,${daysAgo(365)},500,5000`,
    `1-1,${daysAgo(364)},100,1000`,
    `gone,${daysAgo(400)},9,90`,
  );
  const file = tempFile('sales.csv', ['customer,date,quantity,amount', ...rows].join('\n'));
  const { customers } = await segment(file, '--config', example('spend-tiers'));
  expect(Object.fromEntries(customers.map((row) => [row.customer_id, row.value]))).toMatchObject({
    '1-0': 'Low',
    '1-1': 'High',
    '10-0': 'Medium',
    '100-0': 'High',
    gone: '',
  });
});
