import { expect, test } from 'vitest';
import { follow } from '../support/embedded.js';
import { only } from '../support/examples.js';
import { run, segment, serve, serveProcess, tempFile, until } from '../support/shoal.js';

const sales = () =>
  tempFile(
    'sales.csv',
    'customer,date,amount\nann,2024-03-01,5\n007,2024-03-02,7\nweb,2024-03-03,11\nbob,2024-03-03,1\n',
  );
const pairs = () =>
  tempFile('cards.csv', 'Previous ID;Customer ID;\n007;ann;\nweb;007;\nweb;bob;\n');

test('segment takes a file of id pairs, before or after the sales', async () => {
  for (const files of [
    [sales(), pairs()],
    [pairs(), sales()],
  ]) {
    const { customers } = await segment(...files);
    expect(
      customers.map((row) => [row.customer_id, Number(row.frequency), Number(row.monetary)]),
    ).toEqual([
      ['ann', 3, 23],
      ['bob', 1, 1],
    ]);
  }
});

test('a previous id gives the person after a restart, and erases them', async () => {
  const config = { segmentations: only({ all: { rules: { Buyer: 'frequency > 0' } } }) };
  const first = await serveProcess({ config });
  expect((await run('send', sales(), pairs(), '--url', first.url)).status).toBe(0);
  const transitions = await follow(first, '0');
  const leaving = () => transitions.filter(({ mergedInto }) => mergedInto);
  await until(() => leaving().length === 2);
  expect(leaving().map(({ customerId, mergedInto }) => `${customerId} ${mergedInto}`)).toEqual([
    '007 ann',
    'web ann',
  ]);
  await first.stop('SIGKILL');

  const shoal = await serve({ config, data: first.data });
  expect(await shoal.customer('web')).toMatchObject({
    customerId: 'ann',
    features: { monetary: 23 },
  });
  expect((await shoal.get('/segments')).body.customers).toBe(2);
  await shoal.get('/customers/web', { method: 'DELETE' });
  for (const id of ['ann', '007', 'web']) expect(await shoal.customer(id)).toBeUndefined();
  const kept = await follow(shoal, '0');
  await until(() => kept.length > 0);
  expect(kept.map(({ customerId }) => customerId)).toEqual(['bob']);
});
