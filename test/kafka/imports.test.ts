import { asyncBufferFromFile, parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { plain } from '../support/exports.js';
import { LightDeployment } from '../support/kafka.js';
import { needDataset } from '../support/needs.js';
import { purchase } from '../support/sales.js';
import { run, tempFile, until } from '../support/shoal.js';
import { Recount, recount } from '../support/verifier.js';

const IDS = Array.from({ length: 30 }, (_, i) => `c${i}`);

test('send reports on its rows through Kafka, and an undo reaches every partition', async (context) => {
  const kafka = new LightDeployment(context);
  const shoal = await kafka.serve();
  const fileAt = (price) =>
    tempFile('sales.csv', plain(...IDS.map((id) => `o-${id},${id},2024-03-01,tea,${price}`)));
  const send = async (...args) => (await kafka.run('send', ...args)).stderr;
  const worth = (amount) => recount(IDS.map((id) => purchase(id, '2024-03-01', amount)));

  expect(await send(fileAt(3), '--import', 'right')).toContain('30 new, 0 replaced, 0 ignored');
  expect(await send(fileAt(300), '--import', 'wrong', '--replace')).toContain('30 replaced');
  await kafka.verify(worth(300));
  const undone = await run('undo', 'wrong', '--url', shoal.url);
  expect(undone.stdout).toContain(
    '30 sales of 30 customers, which makes their money fall by 8,910',
  );
  await kafka.verify(worth(3));
});

test('an order that moves between partitions counts for its last owner only', async (context) => {
  const kafka = new LightDeployment(context);
  await kafka.serve();
  const outputs = await kafka.outputs();
  const version = (customerId, i) => ({
    ...{ type: 'order', customerId, orderId: '7', amount: 10, time: '2024-03-01' },
    ...{ updatedAt: Date.UTC(2024, 2, 1, i), shoalOrigin: 'source/shop', shoalOrderKey: 'shop/7' },
  });
  const buyers = () =>
    [...outputs.records()].filter(([, { features }]) => features.monetary > 0).map(([id]) => id);
  await kafka.send(IDS.map(version));
  await until(() => buyers().join() === IDS.at(-1));
  await kafka.send([version(undefined, IDS.length)]);
  await until(() => buyers().length === 0);
});

test("Complete Journey through send and serve gives every household's sales and features", {
  timeout: 400_000,
}, async (context) => {
  const file = needDataset(context, 'complete-journey/transactions.parquet');
  const kafka = new LightDeployment(context, { partitions: 4 });
  const shoal = await kafka.serveProcess({ args: ['--workers', '2'] });
  const sent = await kafka.run('send', file);
  expect(sent.stdout).toBe('1,469,307 read, 1,469,307 sent, 0 rejected\n');

  const [count, linesOf] = [new Recount(), new Map()];
  const columns = ['household_id', 'basket_id', 'product_id', 'quantity', 'sales_value'];
  columns.push('transaction_timestamp');
  for (const row of await parquetReadObjects({ file: await asyncBufferFromFile(file), columns })) {
    const [customerId, orderId, itemId, quantity, amount, time] = columns.map((name) => row[name]);
    const line = { orderId: `${orderId}`, quantity: Number(quantity), amount };
    count.add({ ...line, type: 'purchase', customerId: `${customerId}`, time });
    if (!linesOf.has(`${customerId}`)) linesOf.set(`${customerId}`, []);
    linesOf
      .get(`${customerId}`)
      .push([orderId, +time, itemId, quantity, +amount.toFixed(4)].join());
  }
  expect(linesOf.size).toBe(2_469);
  await kafka.verify(count.features());

  for (const [id, expected] of linesOf) {
    const { sales } = (await shoal.get(`/customers/${id}/data`)).body;
    const found = sales.flatMap(({ orderId, time, lines }) =>
      lines.map(({ itemId, quantity, amount }) =>
        [orderId, Date.parse(time), itemId, quantity, amount].join(),
      ),
    );
    expect(found.sort().join('\n'), id).toBe(expected.sort().join('\n'));
  }
});
