import { expect, test } from 'vitest';
import { TestEngine } from '../support/engine.js';
import { purchase } from '../support/sales.js';
import { configFile, run, segment, serve, tempFile, until } from '../support/shoal.js';

const TIME = '2024-03-01T12:00:00Z';
const currency = { base: 'GBP', rates: { EUR: 0.85, USD: 0.8 } };
const order = {
  type: 'order',
  customerId: 'ann',
  orderId: '1',
  time: TIME,
  amount: 100,
  refunded: 20,
  currency: 'EUR',
};
const ROWS = [
  'customer,date,amount',
  'ann,2024-03-01,€100',
  'ann,2024-03-01,£10',
  'ann,2024-03-02,$10',
  'bob,2024-03-02,7',
];

test('a changed rate holds from then on, and the base cannot change', async () => {
  const engine = new TestEngine({ currency });
  await engine.send(
    order,
    purchase('ann', TIME, 10, { currency: 'eur' }),
    purchase('ann', TIME, 1),
  );
  expect(engine.record('ann').features.monetary).toBe(77.5);
  engine.restart({ currency: { base: 'GBP', rates: { EUR: 2 } } });
  await engine.send(order);
  expect(engine.record('ann').features.monetary).toBe(77.5);
  await engine.send({ ...order, refunded: 50 });
  expect(engine.record('ann').features.monetary).toBe(109.5);
  expect(() => engine.restart({ currency: { base: 'EUR' } })).toThrow(/sales are in GBP/);
});

test('a service converts what is sent, and a currency with no rate is a dead letter', async () => {
  const shoal = await serve({ config: { currency } });
  const euros = tempFile('euros.csv', ROWS.slice(0, 2).join('\n'));
  expect((await run('send', euros, '--url', shoal.url)).status).toBe(0);
  const { body } = await shoal.post([
    order,
    purchase('ann', TIME, 5, { currency: 'CHF' }),
    purchase('ann', TIME, 2, { orderId: '1' }),
    order,
  ]);
  expect(body.rejected).toEqual([
    {
      index: 1,
      reason: 'currency "CHF" has no rate in currency.rates, and the base currency is GBP',
    },
  ]);
  expect((await shoal.customer('ann')).features.monetary).toBe(87);
  expect(await shoal.metric('shoal_dead_letters_total', 'currency')).toBe(1);
  expect(await shoal.metric('shoal_orders_ignored_total')).toBe(2);
});

test('with no base, the first currency becomes it, and others are dead letters until they have a rate', async () => {
  const first = await serve();
  const sales = [
    ['EUO', 1],
    ['GBP', 10],
    ['JPY', 2_000],
    [undefined, 5],
  ].map(([currency, amount]) => purchase('ann', TIME, amount, { currency }));
  expect((await first.post(sales)).body.rejected.map(({ index }) => index)).toEqual([0, 2]);
  expect((await first.customer('ann')).features.monetary).toBe(15);
  await until(() => first.logged('The base currency is GBP').length === 1);
  await first.stop();

  const { data } = first;
  await expect(serve({ data, config: { currency: { base: 'JPY' } } })).rejects.toThrow(
    /sales are in GBP/,
  );
  const again = await serve({ data, config: { currency: { base: 'GBP', rates: { JPY: 0.005 } } } });
  expect((await run('dead-letters', '--url', again.url, '--resend')).stdout).toBe(
    '2 sent again, 1 refused again\n',
  );
  expect((await again.customer('ann')).features.monetary).toBe(25);
});

test('where totals came before any currency, the config may still name another base', async () => {
  const engine = new TestEngine();
  await engine.send(purchase('ann', TIME));
  await engine.send(purchase('bob', TIME, 1, { currency: 'JPY' }));
  engine.restart();
  expect(await engine.send(purchase('cy', TIME, 1, { currency: 'GBP' }))).toMatchObject([
    { code: 'currency' },
  ]);
  engine.restart({ currency });
  expect(await engine.send(purchase('cy', TIME, 1, { currency: 'GBP' }))).toEqual(['applied']);
});

test('files in two currencies stop the run, unless there are rates', async () => {
  const table = tempFile('sales.csv', ROWS.join('\n'));
  expect((await segment(table)).stderr).toMatch(/cannot be summed. Set currency.base/);
  const events = [order, { ...order, orderId: '2', currency: 'CHF' }].map((each) =>
    JSON.stringify(each),
  );
  const config = configFile({ currency, files: { maxRejectedShare: 0.5 } });
  const { customers, stderr } = await segment(
    table,
    tempFile('orders.jsonl', events.join('\n')),
    '--config',
    config,
  );
  expect(customers.map((row) => Number(row.monetary))).toEqual([171, 7]);
  expect(stderr).toMatch(/orders.jsonl:2.*"CHF" has no rate/);
});

test('in a file, "order" with no order id is still a word for a purchase', async () => {
  const rows = [5, 7].map((amount) =>
    JSON.stringify({ type: 'order', customerId: 'ann', time: TIME, amount }),
  );
  const { customers } = await segment(tempFile('sales.jsonl', rows.join('\n')));
  expect(Number(customers[0].monetary)).toBe(12);
});
