import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TIERS } from '../support/api.js';
import { passTime } from '../support/clock.js';
import { DAY } from '../support/engine.js';
import { plain, shopify } from '../support/exports.js';
import { purchase } from '../support/sales.js';
import { run, segment, serve, tempFile, tempFolder } from '../support/shoal.js';

const table = (...rows) => tempFile('sales.csv', ['customer,date,amount', ...rows].join('\n'));

function savedAt(seconds, text) {
  const file = tempFile('export.csv', text);
  utimesSync(file, seconds, seconds);
  return file;
}

async function service() {
  const shoal = await serve({ config: TIERS });
  const command = async (...args) => {
    const { status, stdout, stderr } = await run(...args, '--url', shoal.url);
    expect(status, stderr).toBe(0);
    return stdout + stderr;
  };
  const moneyOf = async (id) => (await shoal.customer(id))?.features.monetary;
  return { shoal, command, moneyOf };
}

test('a file without orders that is sent again with a row on top adds only that row, however much later', async () => {
  const { command, moneyOf } = await service();
  const rows = Array.from(
    { length: 1_000 },
    (_, i) => `c${i % 9},2024-03-${10 + (i % 5)},${i % 4}`,
  );
  expect(await command('send', table(...rows))).toContain('1,000 new, 0 replaced, 0 ignored');
  const before = await moneyOf('c0');
  passTime(30 * DAY);
  const said = await command('send', table('c0,2024-03-10,3', ...rows));
  expect(said).toMatch(/1 new, 0 replaced, 1,000 ignored\n +1,000 already stored/);
  expect(await moneyOf('c0')).toBe(before + 3);
});

test('rows that two files share count once, and equal rows of one file each count', async () => {
  const [first, second] = [
    table('ann,2024-03-01,10', 'bob,2024-03-04,20', 'bob,2024-03-04,20'),
    table('bob,2024-03-04,20.00', 'bob,2024-03-04,20.00', 'cy,2024-03-09,5'),
  ];
  const { customers } = await segment(first, second);
  expect(customers.map(({ monetary }) => Number(monetary))).toEqual([10, 40, 5]);
  const { command, moneyOf } = await service();
  await command('send', first, '--import', 'first');
  await command('send', second);
  const all = () => Promise.all(['ann', 'bob', 'cy'].map(moneyOf));
  expect(await all()).toEqual([10, 40, 5]);
  await command('undo', 'first');
  expect(await all()).toEqual([undefined, 40, 5]);
});

test('send says why a corrected row changes nothing, and --replace makes it count', async () => {
  const { shoal, command, moneyOf } = await service();
  await shoal.post([purchase('bob', '2024-03-01', 900, { orderId: '2' })]);
  await command('send', savedAt(1_750_000_000, plain('1,ann,2024-03-01,a,1000')));
  const right = savedAt(1_740_000_000, plain('1,ann,2024-03-01,a,10', '2,bob,2024-03-01,a,9'));
  expect(await command('send', right)).toMatch(
    /0 new, 0 replaced, 2 ignored\n +1 older than the stored version.*--replace\n +1 of a purchase.*--replace/,
  );
  expect(await command('send', right, '--replace', '--import', 'fix')).toContain(
    'Import fix: 0 new, 2 replaced, 0 ignored',
  );
  expect([await moneyOf('ann'), await moneyOf('bob')]).toEqual([10, 9]);
  await command('undo', 'fix');
  expect([await moneyOf('ann'), await moneyOf('bob')]).toEqual([1_000, 900]);
});

test('an import is listed, tried and undone, and can then be sent again under its name', async () => {
  const { shoal, command, moneyOf } = await service();
  await command('send', table('ann,2024-03-01,10'));
  await command(
    'send',
    table('ann,2024-03-02,500', 'bob,2024-03-05,700'),
    '--import',
    'march/wrong',
  );
  expect(await command('imports')).toMatch(
    /sales.csv-\d{8}-.* 10.00\nmarch\/wrong .* 2024-03-02 +2024-03-05 +2 +0 +0 +1,200.00/,
  );
  expect(await command('undo', 'march/wrong', '--dry-run')).toContain(
    'would take out 2 sales of 2 customers, and their money would fall by 1,200.00',
  );
  expect(await moneyOf('ann')).toBe(510);
  await command('undo', 'march/wrong');
  expect([await moneyOf('ann'), await moneyOf('bob')]).toEqual([10, undefined]);
  expect(await command('imports')).toMatch(/march\/wrong .* undone/);
  await command('send', table('ann,2024-03-02,5'), '--import', 'march/wrong');
  expect(await moneyOf('ann')).toBe(15);
  expect(await run('undo', 'april', '--url', shoal.url)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no import "april"'),
  });
  expect((await run('undo', '--source', 'events', '--url', shoal.url)).status).toBe(2);
});

test('the events of some days are undone, both ends included, and count again when they are sent again', async () => {
  const { shoal, command, moneyOf } = await service();
  const sales = [1, 2, 3, 4].map((day) =>
    purchase('ann', `2024-03-0${day}T12:00Z`, 10 ** day, { id: `${day}` }),
  );
  await shoal.post(sales);
  await command('undo', '--source', 'events', '--from', '2024-03-02', '--to', '2024-03-03');
  expect(await moneyOf('ann')).toBe(10_010);
  await shoal.post(sales);
  expect(await moneyOf('ann')).toBe(11_110);
});

test("a customer's sales and data are given under any of their ids, until they are erased", async () => {
  const { shoal, command } = await service();
  const lines = [{ itemId: 'tea-3', category: 'tea', quantity: 2, amount: 11.98 }];
  await shoal.post([
    {
      type: 'order',
      customerId: 'web',
      orderId: 'A',
      time: '2024-03-01T10:00Z',
      lines,
      refunded: 2,
    },
    purchase('ann', '2024-03-02T10:00Z', 5),
    { type: 'profile', customerId: 'ann', time: '2024-03-02', attributes: { plan: 'gold' } },
    { type: 'merge', customerId: 'ann', previousId: 'web', time: '2024-03-02' },
  ]);
  const order = {
    orderId: 'A',
    time: '2024-03-01T10:00:00.000Z',
    status: 'placed',
    amount: 11.98,
    refunded: 2,
    lines,
  };
  const { body: first } = await shoal.get('/customers/web/sales?limit=1');
  expect(first.sales).toMatchObject([{ orderId: null, amount: 5 }]);
  expect((await shoal.get(`/customers/ann/sales?cursor=${first.next}`)).body).toEqual({
    sales: [order],
    next: null,
  });
  expect((await shoal.get('/customers/ann/sales?cursor=x')).status).toBe(400);
  expect(JSON.parse(await command('get', 'web', '--all'))).toMatchObject({
    customerId: 'ann',
    otherIds: ['web'],
    attributes: { plan: 'gold' },
    sales: [{ amount: 5 }, order],
  });
  await shoal.get('/customers/ann', { method: 'DELETE' });
  expect((await shoal.get('/customers/web/data')).status).toBe(404);
});

test('a replay of a Shopify export takes every order, as segment does', async () => {
  const orders = [1, 10, 20].map((day) => ({
    Name: `#${day}`,
    'Created at': `2024-03-${String(day).padStart(2, '0')} 10:00:00 +0000`,
  }));
  const config = tempFile(
    'shoal.yaml',
    'audiences: { thrice: { when: "frequency == 3 and monetary == 285", holdout: 0 } }',
  );
  const out = tempFolder();
  const { status, stderr, stdout } = await run(
    'replay',
    tempFile('orders.csv', shopify(...orders)),
    '--config',
    config,
    '--out',
    out,
  );
  expect([status, stderr.includes('refused')]).toEqual([0, false]);
  expect(stdout).toMatch(/thrice +1\b/);
});
