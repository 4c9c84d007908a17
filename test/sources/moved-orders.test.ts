// Orders that change hands or are deleted, through the partitions of their key and of their customers.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cluster } from '../support/cluster.js';
import { TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { noonOf } from '../support/steady.js';
import { shopifyOrder, wooOrder } from '../support/webhook-bodies.js';
import { reader } from '../support/webhooks.js';

const CONFIG = { segmentations: only({}), expense: false };
const LATER = '2024-03-04T10:00:00Z';

/** The events as they go on the wire. */
const wireOf = (mapped) => mapped.map(({ lines, ...event }) => event);

async function moneyAfter(spec, ...messages) {
  const [read, engine] = [reader(spec), new TestEngine(CONFIG)];
  for (const message of messages) await engine.send(wireOf(read(...message)));
  const buyers = [...engine.published].filter(([, { features }]) => features.frequency > 0);
  return Object.fromEntries(buyers.map(([id, { features }]) => [id, features.monetary]));
}

test.each([
  [
    'shopify',
    shopifyOrder({ id: 7 }),
    { email: 'new@example.com', updated_at: LATER },
    { 'x-shopify-topic': 'orders/delete' },
    95,
  ],
  [
    'woocommerce',
    wooOrder({ id: 7 }),
    { billing: { email: 'new@example.com' }, date_modified_gmt: LATER },
    { 'x-wc-webhook-topic': 'order.deleted' },
    29.35,
  ],
])(
  'an order of %s moves to a corrected address, and is deleted by its id',
  async (preset, order, change, headers, paid) => {
    const [placed, moved, deleted] = [[order], [{ ...order, ...change }], [{ id: 7 }, headers]];
    for (const messages of [
      [placed, moved],
      [moved, placed],
      [placed, moved, placed],
    ])
      expect(await moneyAfter({ preset }, ...messages)).toEqual({ 'new@example.com': paid });
    for (const messages of [
      [placed, deleted],
      [deleted, placed],
      [placed, moved, deleted, moved],
    ])
      expect(await moneyAfter({ preset }, ...messages)).toEqual({});
    // The topic is not signed, so a whole order under it deletes nothing.
    expect(Object.values(await moneyAfter({ preset }, placed, [order, headers]))).toEqual([paid]);
  },
);

test('a row of Debezium moves, stops passing and is deleted, with no old row', async () => {
  const map = {
    type: '"order"',
    customerId: 'customer',
    orderId: 'id',
    time: 'placed',
    amount: 'total',
  };
  const spec = { envelope: 'debezium', when: 'total > 0', map };
  const row = (id, customer, total = 10) => ({ id, customer, total, placed: noonOf(0) });
  const change = (op, after, before = null) => [{ op, before, after, ts_ms: noonOf(1) }];
  const changes = [
    ...[1, 2, 3, 4].map((id) => change('c', row(id, 'ann'))),
    change('u', row(1, 'bob')),
    change('u', row(2, 'ann', 0)),
    change('d', null, { id: 3, customer: '', total: 0, placed: 0 }),
  ];
  expect(await moneyAfter(spec, ...changes)).toEqual({ ann: 10, bob: 10 });
});

test('whatever the partitions and delays, each order counts for its last owner, until they are erased', async () => {
  const IDS = ['id-a', 'id-b', 'id-c'];
  const versions = fc.array(fc.tuple(fc.nat(5), fc.constantFrom(...IDS, undefined), fc.nat(99)), {
    minLength: 1,
    maxLength: 30,
  });
  const property = fc.asyncProperty(
    versions,
    fc.infiniteStream(fc.nat(999)),
    async (drawn, draws) => {
      const events = drawn.map(([orderId, customerId, amount], i) => ({
        ...{ type: 'order', customerId, orderId, amount, time: noonOf(0), updatedAt: noonOf(i) },
        ...{ shoalOrigin: 'source/shop', shoalOrderKey: `shop/${orderId}` },
      }));
      const cluster = new Cluster(3, CONFIG);
      for (const event of events.toSorted(() => draws.next().value - 500)) {
        await cluster.send([event]);
        await cluster.deliver(draws.next().value);
      }
      await cluster.drain(draws);
      const last = [...new Map(events.map((each) => [each.orderId, each])).values()];
      for (const id of IDS) {
        const own = last.filter(({ customerId }) => customerId === id);
        const { frequency = 0, monetary = 0 } = cluster.engineOf(id).record(id)?.features ?? {};
        expect([frequency, monetary]).toEqual([
          own.length,
          own.reduce((sum, { amount }) => sum + amount, 0),
        ]);
      }
      for (const batch of [
        IDS.map((customerId) => ({ type: 'erase', customerId, time: noonOf(99) })),
        events,
      ]) {
        await cluster.send(batch);
        await cluster.drain(draws);
        const rows = cluster.engines.flatMap(({ disk }) => [...disk.rows]);
        expect(rows.filter((row) => row.join().includes('id-')).map(([key]) => key)).toEqual([]);
      }
    },
  );
  await fc.assert(property, { numRuns: 40 });
});
