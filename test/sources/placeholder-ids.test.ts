import { expect, test } from 'vitest';
import { csvOf } from '../cli/commands.js';
import { NOON, TIERS } from '../support/api.js';
import { TestEngine } from '../support/engine.js';
import { purchase } from '../support/sales.js';
import { configFile, segment, tempFile } from '../support/shoal.js';
import { reader } from '../support/webhooks.js';

const PLACEHOLDERS = [
  'undefined',
  'null',
  'Anonymous',
  'guest',
  'NaN',
  'None',
  '0',
  '[object Object]',
  '"undefined"',
  '00000000-0000-0000-0000-000000000000',
];
const merge = (customerId, previousId) => ({ type: 'merge', customerId, previousId, time: NOON });

test('a merge with a placeholder on either side is refused, and leaves the other id free', async () => {
  const engine = new TestEngine(TIERS);
  await engine.send(purchase('tab', NOON, 25));
  for (const id of PLACEHOLDERS)
    expect(await engine.send(merge(id, 'tab'), merge('tab', id)), id).toMatchObject([
      { code: 'invalid' },
      { code: 'invalid' },
    ]);
  expect(await engine.send(merge('nat', 'tab'))).toEqual(['applied']);
  expect(engine.record('nat').features.monetary).toBe(25);
});

test.each(PLACEHOLDERS)("in Segment's calls, the userId %s is passed over", (userId) => {
  const read = reader({ preset: 'segment' });
  const call = { userId, anonymousId: 'tab', timestamp: NOON };
  expect(read({ ...call, type: 'identify', traits: { plan: 'gold' } })).toMatchObject([
    { type: 'profile', customerId: 'tab' },
  ]);
  expect(read({ ...call, type: 'alias', userId: 'eve', previousId: userId })).toEqual([]);
  const sale = { ...call, type: 'track', event: 'Order Completed', properties: { total: 5 } };
  expect(read(sale)).toMatchObject([{ customerId: 'tab', amount: 5 }]);
  expect(read({ ...sale, anonymousId: userId })).toMatchObject([
    { customerId: undefined, amount: 5 },
  ]);
});

test('a table of pairs leaves out the rows with a placeholder', async () => {
  const sales = csvOf(['tab-1,2024-03-01,25', 'tab-2,2024-03-01,60']);
  const pairs = tempFile(
    'ids.csv',
    'customer_id,previous_id\nanonymous,tab-1\nanonymous,tab-2\nundefined,tab-1\neve,tab-1\n',
  );
  const { customers, stderr } = await segment(sales, pairs, '--config', configFile(TIERS));
  expect(customers.map(({ customer_id, monetary }) => [customer_id, +monetary])).toEqual([
    ['eve', 25],
    ['tab-2', 60],
  ]);
  expect(stderr).toContain('"anonymous" stands for nobody');
});
