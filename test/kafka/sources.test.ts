import { expect, test } from 'vitest';
import { TestDeployment } from '../support/kafka.js';
import { purchase } from '../support/sales.js';
import { start, until } from '../support/shoal.js';
import {
  receipt,
  STREET,
  shopifyOrder,
  squareEvent,
  stripeEvent,
  TILL,
} from '../support/webhook-bodies.js';
import { signed } from '../support/webhooks.js';

const NOON = '2024-03-01T12:00:00Z';
/** With no id that could hide a repeat. */
const { id: _, ...MAP } = TILL.map;

const asMessage = (value, more = {}) => ({ value: JSON.stringify(value), ...more });

test('a topic of any shape joins a running deployment, and counts once through a kill and growth', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 3 });
  const config = { sources: { tills: { ...TILL, map: MAP, topic: kafka.topic('pos') } } };
  const events = [purchase('c0', NOON)];
  const sell = (count, partitions) => {
    const messages = Array.from({ length: count }, (_, i) => {
      const card = `c${events.length % 97}`;
      const lines = [11.98, 8.02].map((amount, line) => ({ amount, quantity: 2 - line }));
      events.push({ type: 'purchase', customerId: card, time: NOON, lines });
      return asMessage(receipt(i, card, { closedAt: NOON }), {
        key: `till${i % 5}`,
        partition: i % partitions,
      });
    });
    return kafka.sendMessages([...messages, { key: 'gone', value: null }], 'pos');
  };
  const before = await kafka.serve();
  await before.post(events);
  const joining = await kafka.serveProcess({ config });
  expect(joining.logged('is missing')).toHaveLength(1);
  await kafka.createTopic('pos', 2);
  await sell(500, 2);
  await before.stop();
  await until(async () => (await joining.metric('shoal_source_messages_total', 'taken')) === 500);

  const selling = sell(6_000, 2);
  await until(async () => (await joining.metric('shoal_source_messages_total', 'taken')) > 500);
  await joining.stop('SIGKILL');
  await selling;
  const renamed = await kafka.serve({ config: { sources: { pos: config.sources.tills } } });
  await (await kafka.admin()).createPartitions({
    topicPartitions: [{ topic: kafka.topic('pos'), count: 5 }],
  });
  kafka.sender = undefined;
  await sell(500, 5);
  await kafka.verify(events);
  await until(async () => (await renamed.metric('shoal_lag_events')) === 0);
  const forwarded = await kafka.messagesIn('forwarded', 1_000);
  expect(forwarded.filter(({ value }) => value.includes(STREET))).toEqual([]);
});

test('what a mapping cannot read, from a topic or a webhook, is resent once it is mended', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 2 });
  // The sale's timestamp is old enough for the broker to drop it.
  await kafka.createTopic('pos', 1, { 'retention.ms': -1 });
  const serve = (amount) => {
    const map = { type: '"purchase"', customerId: '$key', amount };
    const sources = {
      pos: {
        topic: kafka.topic('pos'),
        envelope: 'cloudevents',
        map: { ...map, id: 'none', time: '$received' },
      },
      shop: { preset: 'shopify', map: { amount } },
    };
    return kafka.serveProcess({ config: { sources }, env: { SHOAL_SOURCE_SHOP_SECRET: 'x' } });
  };
  const headers = { ce_specversion: '1.0', ce_source: 'till' };
  const sale = asMessage(
    { total_price: 5 },
    { key: 'bob', headers, timestamp: String(Date.parse(NOON)) },
  );
  await kafka.sendMessages([sale], 'pos');
  const broken = await serve('total');
  const deliver = async (shoal, order) => {
    const body = JSON.stringify(order);
    const signature = { 'x-shopify-hmac-sha256': signed('x', body) };
    return (await shoal.get('/sources/shop', { method: 'POST', body, headers: signature })).body;
  };
  expect((await deliver(broken, shopifyOrder())).rejected).toHaveLength(1);
  const letters = await kafka.messagesIn('dead-letters', 2);
  expect(letters.map(({ headers }) => String(headers.reason)).sort()).toEqual(
    ['pos', 'shop'].map((name) => `source ${name}: amount: the message has no total`),
  );
  expect(await until(async () => (await broken.metric('shoal_dead_letters_total')) === 2)).toBe(
    true,
  );
  await broken.stop();

  const mended = await serve('total_price');
  expect(
    await deliver(mended, shopifyOrder({ id: 5_002, name: '#1002', note: 'only-in-this' })),
  ).toMatchObject({ accepted: 1 });
  expect((await kafka.run('dead-letters', '--resend')).stdout).toBe('2 sent again\n');
  const viaHttp = await start(['dead-letters', '--url', mended.url, '--resend']).exited;
  expect(viaHttp.stdout).toBe('2 sent again\n');
  await until(async () => (await mended.metric('shoal_events_total')) === 5);
  expect(await mended.customer('bob')).toMatchObject({
    asOf: '2024-03-01',
    features: { monetary: 5 },
  });
  expect((await mended.customer('ann@example.com')).features).toMatchObject({
    frequency: 2,
    monetary: 190,
  });
  expect(
    (await kafka.messagesIn('events', 5)).filter(({ value }) => value.includes('only-in')),
  ).toEqual([]);
});

test('disputes, tenders and addresses in any case reach one customer across partitions', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 4 });
  await kafka.createTopic('stripe', 3);
  await kafka.createTopic('square', 3);
  const sourceOf = (preset) => [preset, { preset, topic: kafka.topic(preset) }];
  const sources = Object.fromEntries(['stripe', 'square'].map(sourceOf));
  const shoal = await kafka.serve({ config: { sources } });
  const numbers = [0, 1, 2, 3, 4, 5];
  const scattered = (messages) =>
    [...messages, ...messages].map((each, i) => asMessage(each, { partition: i % 3 }));
  const ofStripe = numbers.flatMap((n) => [
    stripeEvent(
      { id: `dp_${n}`, charge: `ch_${n}`, amount: 500, status: 'lost' },
      { type: 'charge.dispute.closed' },
    ),
    stripeEvent({ id: `ch_${n}`, customer: null, receipt_email: `Guest${n}@x.org` }),
  ]);
  const ofSquare = numbers.flatMap((n) =>
    [`Guest${n}@X.org`, undefined].map((customer_id, tender) =>
      squareEvent({
        ...{ id: `p${n}.${tender}`, order_id: `o${n}`, customer_id },
        total_money: { amount: 300, currency: 'USD' },
      }),
    ),
  );
  await kafka.sendMessages(scattered(ofStripe), 'stripe');
  await kafka.sendMessages(scattered(ofSquare), 'square');
  await shoal.post(numbers.map((n) => purchase(`GUEST${n}@x.org`, NOON, 1)));
  // A charge of 20 less a dispute of 5, two tenders of 3, and a purchase of 1.
  for (const n of numbers)
    await until(async () => {
      expect(await shoal.customer(`gUEST${n}@x.org`)).toMatchObject({
        customerId: `guest${n}@x.org`,
        features: { frequency: 3, monetary: 22 },
      });
      return true;
    });
});
