import { expect, test } from 'vitest';
import { purchase } from '../support/sales.js';
import { serve } from '../support/shoal.js';

const map = { type: '"purchase"', customerId: 'who', time: 'at', amount: 'sum', currency: 'unit' };
// With no configured base currency, a source's sale is refused only after it has become an event.
const config = { sources: { till: { map } } };
const francs = (id) => purchase(id, '2024-03-01', 5, { currency: 'CHF' });

test('dead letters are evicted only by those of the same source and code, and are logged and counted', async () => {
  const shoal = await serve({ config });
  await shoal.post([purchase('dan', '2024-03-01', 5, { currency: 'GBP' })]);
  await shoal.post([francs('ann'), { type: 'purchase', customerId: 'bob', amount: 'much' }]);
  const sale = { who: 'cat', at: '2024-03-01', sum: 5, unit: 'CHF' };
  await fetch(`${shoal.url}/sources/till`, { method: 'POST', body: JSON.stringify(sale) });
  for (const count of [5_000, 5_001, 1])
    await shoal.post(Array.from({ length: count }, () => francs('flood')));

  const lines = (await (await fetch(`${shoal.url}/dead-letters`)).text()).trim().split('\n');
  const customers = lines.map((line) => JSON.parse(atob(JSON.parse(line).value)).customerId);
  expect(customers).toEqual(['bob', 'cat', ...Array(10_000).fill('flood')]);
  expect(await shoal.metric('shoal_evicted_dead_letters_total', 'currency')).toBe(3);
  await shoal.stop();
  expect(shoal.logged('Evicted the oldest dead letters')).toMatchObject([
    { source: '', code: 'currency', count: 2 },
    { source: '', code: 'currency', count: 1 },
  ]);
});
