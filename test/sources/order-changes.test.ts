// What an order comes to after a vendor's webhooks, whatever the order of their delivery.
import { describe, expect, test } from 'vitest';
import { salesPageOf } from '../../src/engine/sales-list.js';
import { TestEngine } from '../support/engine.js';
import {
  shopifyOrder,
  shopifyRefund,
  squareEvent,
  stripeEvent,
  wooOrder,
} from '../support/webhook-bodies.js';
import { reader } from '../support/webhooks.js';
import { CONFIG, clusterAfter, expectInAnyOrder, featuresOf, mapper } from './deliveries.js';

const onDay = (day) => `2024-03-${String(day).padStart(2, '0')}T10:00:00.000Z`;
const bought = (monetary, frequency = 1) => ({ frequency, monetary });
const salesOf = (cluster, id) => salesPageOf(cluster.engineOf(id).customer(id), 10).sales;

describe('shopify', () => {
  const line = (sku, price, quantity = 1, current = quantity) => ({
    ...{ sku, price, quantity, current_quantity: current },
    gift_card: sku === 'card',
  });
  const tenOff = { discount_allocations: [{ amount: '9.00' }] };
  test.each([
    ['an exchange', [line('s', 70, 1, 0), line('m', 70)], 140, 70, 0, [70, 0, { m: 70 }]],
    [
      'an exchange for less',
      [line('s', 70, 1, 0), line('m', 55)],
      125,
      55,
      15,
      [70, 15, { m: 70 }],
    ],
    [
      'an edit of a discounted line',
      [{ ...line('s', 30, 3, 1), ...tenOff }, line('m', 20)],
      ...[101, 47, 0, [47, 0, { s: 27, m: 20 }]],
    ],
    ['a return', [line('s', 70, 1, 0), line('m', 20)], 90, 20, 70, [90, 70, { s: 70, m: 20 }]],
    ['a refund that leaves the current total', [line('s', 70)], 70, 70, 8, [70, 8, { s: 70 }]],
    ['a refund that lowers it', [line('s', 70)], 70, 62, 8, [70, 8, { s: 70 }]],
    [
      'a gift card among goods',
      [line('card', 25, 2), line('s', 70)],
      120,
      120,
      0,
      [70, 0, { s: 70 }],
    ],
    [
      'a refunded gift card',
      [line('card', 25, 2, 1), line('s', 70)],
      120,
      95,
      25,
      [70, 0, { s: 70 }],
    ],
    [
      'refunded goods and a gift card',
      [line('card', 25), line('s', 70, 1, 0)],
      95,
      25,
      70,
      [70, 70, { s: 70 }],
    ],
  ])('%s', async (_, lines, total, current, paidBack, wanted) => {
    const order = shopifyOrder({
      ...{ line_items: lines, total_price: `${total}`, current_total_price: `${current}` },
      refunds: [shopifyRefund(`${paidBack}`)],
    });
    const [sale] = salesOf(await clusterAfter({ preset: 'shopify' }, [order]), 'ann@example.com');
    const items = Object.fromEntries(sale.lines.map(({ itemId, amount }) => [itemId, amount]));
    expect([sale.amount, sale.refunded, items]).toEqual(wanted);
  });

  test('a gift card counts once, for the customer who spends it', () => {
    const totals = { total_price: '45.00', current_total_price: '45.00' };
    const orders = [
      shopifyOrder({ ...totals, line_items: [line('card', 45)] }),
      shopifyOrder({
        ...totals,
        id: 2,
        name: '#2',
        email: 'bo@x.org',
        line_items: [line('s', 45)],
      }),
    ];
    const wanted = { 'ann@example.com': bought(0, 0), 'bo@x.org': bought(45) };
    return expectInAnyOrder({ preset: 'shopify' }, orders, wanted);
  });
});

test("an order that WooCommerce has anonymised is nobody's", () => {
  const anonymised = (id, billing) => wooOrder({ id, billing, date_modified_gmt: onDay(9) });
  const orders = [
    wooOrder({ id: 1 }),
    anonymised(1, { email: 'deleted@site.invalid', phone: '555-0100' }),
    anonymised(2, { email: '', phone: '000-0000' }),
  ];
  return expectInAnyOrder({ preset: 'woocommerce' }, orders, (cluster) => {
    expect(featuresOf(cluster, 'bob@example.com')).toMatchObject(bought(0, 0));
    expect(['site.invalid', '-0'].flatMap((text) => cluster.keysWith(text))).toEqual([]);
  });
});

describe('stripe', () => {
  const STRIPE = { preset: 'stripe' };
  const at = (hours) => 1_709_287_200 + 3_600 * hours;
  const charge = (hours, more) => stripeEvent(more, { type: 'charge.updated', created: at(hours) });
  const about = (type, hours, object) => ({
    ...{ type, created: at(hours), livemode: true },
    data: { object: { charge: 'ch_1', currency: 'usd', ...object } },
  });
  const failure = { id: 're_1', amount: 700, created: at(2), status: 'failed' };
  const dispute = (hours, status, amount = 1_200, more = {}) =>
    about('charge.dispute.closed', hours, { id: 'dp_1', amount, status, ...more });

  test.each([
    [{ customer: 'cus_9', billing_details: { email: 'a@x.org' } }, 'cus_9'],
    [
      { customer: null, billing_details: { email: 'A@x.org' }, receipt_email: 'b@x.org' },
      'a@x.org',
    ],
    [{ customer: null, receipt_email: ' B@x.org' }, 'b@x.org'],
  ])('the customer of a charge with %j', (more, customerId) =>
    expect(reader(STRIPE)(stripeEvent(more))).toMatchObject([{ customerId }]),
  );

  const refunded = [
    charge(0),
    charge(1, { amount_refunded: 300 }),
    charge(2, { amount_refunded: 1_000 }),
  ];
  const failed = [about('refund.failed', 5, failure), about('charge.refund.updated', 7, failure)];
  test.each([
    ['a refund that fails is restored once', [...refunded, ...failed], 17],
    [
      'a charge from after the failure is not restored again',
      [...refunded, ...failed, charge(6, { amount_refunded: 300 })],
      17,
    ],
    ['a charge from before the failed refund is not restored', [refunded[1], ...failed], 17],
    [
      'a lost dispute is refunded',
      [...refunded.slice(0, 2), dispute(9, 'lost'), charge(20, { amount_refunded: 300 })],
      5,
    ],
    ['refunds and disputes never exceed the charge', [...refunded, dispute(9, 'lost', 2_000)], 0],
    [
      'a dispute that is won late is restored',
      [charge(0), dispute(9, 'lost'), dispute(12, 'won')],
      20,
    ],
  ])('%s', (_, events, monetary) => expectInAnyOrder(STRIPE, events, { cus_1: bought(monetary) }));

  test("a dispute follows its charge to a new customer, in the charge's currency", () => {
    const guest = { currency: 'eur', customer: null, receipt_email: 'a@x.org' };
    const events = [
      charge(0, guest),
      dispute(1, 'lost', 500, { currency: 'eur' }),
      charge(2, { ...guest, customer: 'cus_1' }),
    ];
    const currency = { base: 'USD', rates: { EUR: 2 } };
    const wanted = { cus_1: bought(30), 'a@x.org': bought(0, 0) };
    return expectInAnyOrder({ ...STRIPE, when: 'data.object.paid' }, events, wanted, { currency });
  });
});

describe('square', () => {
  const SQUARE = { preset: 'square' };
  const money = (amount) => ({ amount, currency: 'GBP' });
  const tender = (id, amount, more) => squareEvent({ id, total_money: money(amount), ...more });
  const tenders = [
    tender('cash', 700, { customer_id: undefined }),
    tender('visa', 1_100),
    tender('wisa', 400, { customer_id: 'SQ2' }),
    tender('visa', 1_100, { refunded_money: money(250), updated_at: onDay(3) }),
  ];

  test('the tenders of a sale are one order, of the first customer that they name', () =>
    expectInAnyOrder(SQUARE, tenders, { SQ1: { ...bought(19.5), lines: 1 }, SQ2: bought(0, 0) }));

  test('an erasure leaves no trace of the customer among the tenders', async () => {
    const cluster = await clusterAfter(SQUARE, tenders);
    await cluster.send([{ type: 'erase', customerId: 'SQ1', time: onDay(9) }]);
    await cluster.drain();
    expect(['SQ1', 'SQ2'].flatMap((id) => cluster.keysWith(id))).toEqual([]);
  });

  test("a late webhook does not drop a refund that an export stored under the payment's id", async () => {
    const engine = new TestEngine(CONFIG);
    const row = { type: 'order', customerId: 'SQ1', orderId: 'visa', exportedAt: onDay(9) };
    await engine.send(
      { ...row, time: onDay(1), amount: 11 },
      { ...row, time: onDay(3), amount: -2.5, partial: true },
    );
    for (const message of [tenders[1], tenders[3]]) {
      await engine.send(mapper(SQUARE)(message));
      expect(engine.record('SQ1').features).toMatchObject(bought(8.5));
    }
  });

  test('payments that are stored as orders of their own do not count twice when they come again', async () => {
    const engine = new TestEngine(CONFIG);
    const stored = { type: 'order', customerId: 'SQ1', time: onDay(1), currency: 'GBP' };
    await engine.send(
      { ...stored, orderId: 'visa', amount: 11, refunded: 1, updatedAt: onDay(2) },
      { ...stored, orderId: 'amex', amount: 6 },
    );
    for (const [message, wanted] of [
      [tenders[1], bought(16, 2)],
      [tenders[3], bought(14.5, 2)],
      [tender('amex', 600), bought(14.5, 1)],
    ]) {
      await engine.send(mapper(SQUARE)(message));
      expect(engine.record('SQ1').features).toMatchObject(wanted);
    }
    const { sales } = salesPageOf(engine.customer('SQ1'), 10);
    expect(sales.filter(({ status }) => status === 'placed')).toMatchObject([{ orderId: 'ord1' }]);
  });
});

describe('segment', () => {
  const SEGMENT = { preset: 'segment' };
  const track = (event, day, properties, more) => ({
    ...{ type: 'track', event, userId: 'ann', messageId: `${event} ${day}`, timestamp: onDay(day) },
    properties: { order_id: 'A', ...properties },
    ...more,
  });

  test('an order has the date of its first call, and the contents of its last', () => {
    const calls = [
      track('Order Completed', 2, { total: 30 }),
      track('Order Completed', 5, { total: 30 }),
      track('Order Updated', 9, { total: 24 }),
    ];
    return expectInAnyOrder(SEGMENT, calls, (cluster) => {
      expect(salesOf(cluster, 'ann')).toMatchObject([{ time: onDay(2), amount: 24 }]);
      const { ledger } = cluster.engineOf('ann').customer('ann');
      expect(ledger.map(({ day }) => day)).toEqual([Math.floor(Date.parse(onDay(2)) / 864e5)]);
    });
  });

  test('a cancellation outlasts later calls, even those of an id that is merged later', () => {
    const browser = { userId: undefined, anonymousId: 'b' };
    const calls = [
      track('Order Completed', 2, { total: 30 }),
      track('Order Cancelled', 3),
      track('Order Updated', 9, { total: 24 }, browser),
      { type: 'identify', ...browser, userId: 'ann', timestamp: onDay(9) },
    ];
    return expectInAnyOrder(SEGMENT, calls, { ann: bought(0, 0) });
  });

  test('a refund of products without prices is worth what was paid for them', () => {
    const products = [
      { product_id: 'tea', price: 10, quantity: 3 },
      { product_id: 'mug', price: 20 },
    ];
    const back = [{ product_id: 'tea', quantity: 2 }, { product_id: 'pot' }];
    const calls = [
      track('Order Completed', 2, { total: 45, products }),
      track('Order Refunded', 4, { products: back }),
    ];
    // A tenth was taken off the order, so each tea cost 9.
    return expectInAnyOrder(SEGMENT, calls, { ann: bought(27) });
  });

  test.each([
    ['Completed Order', 'order'],
    ['order_completed', 'order'],
    ['orderCompleted', 'order'],
    ['Added Product', 'cart'],
    ['Added to Wishlist Product', 'favorite'],
    ['Viewed Product', 'view'],
    ['Viewed Product Category', undefined],
  ])('%s is a call of the type %s', (event, type) =>
    expect(reader(SEGMENT)(track(event, 2, { total: 1 }))[0]?.type).toBe(type),
  );

  // The message is received at the start of 1 April 2024.
  test.each([
    [{ timestamp: '2031-01-01T09:00:00Z' }, '2031-01-01T12:00:00Z', '2024-03-31T21:00:00.000Z'],
    [
      { timestamp: '2001-01-01T00:00:00+01:00' },
      '2001-01-01T00:00:00Z',
      '2024-03-31T23:00:00.000Z',
    ],
    [{}, '2024-03-31T23:59:58Z', onDay(2)],
    [{ receivedAt: onDay(2) }, onDay(1), onDay(2)],
    [{}, 'soon', onDay(2)],
  ])('a call with %j that was sent at %s by its own clock', (more, sentAt, time) => {
    const call = track('Order Completed', 2, { total: 1 }, more);
    for (const body of [
      { ...call, sentAt },
      { sentAt, batch: [call] },
    ])
      expect(reader(SEGMENT)(body)).toMatchObject([{ time }]);
  });
});

describe('debezium', () => {
  const map = {
    type: '"order"',
    customerId: 'who',
    orderId: 'id',
    time: 'placed',
    amount: 'total',
  };
  const SPEC = { envelope: 'debezium', when: 'total > 0', map };
  const AT = Date.parse(onDay(1));
  /** The connector's clock runs backwards. */
  const change = (seconds, source, who, total, op = 'u') => ({
    ...{ op, after: { id: 1, placed: AT, who, total }, ts_ms: AT - 1_000 * seconds },
    source: { ts_ms: AT + 1_000 * seconds, ...source },
  });

  test.each([
    ['PostgreSQL', [{ lsn: 90 }, { lsn: 100 }, { lsn: 2 ** 45 }]],
    ['Oracle', [{ scn: '90' }, { scn: '100' }, { scn: '101' }]],
    ['MongoDB', [{ ord: 1 }, { ord: 2 }, { ord: 10 }]],
    [
      'SQL Server',
      ['27:0758:0003', '27:0758:000a', '28:0010:0001'].map((change_lsn) => ({ change_lsn })),
    ],
    [
      'MySQL',
      [
        { file: 'bin.000009', pos: 9_000, row: 0 },
        { file: 'bin.000009', pos: 9_000, row: 1 },
        { file: 'bin.000010', pos: 4, row: 0 },
      ],
    ],
  ])('changes of one instant go by their positions in the log of %s', (_, [a, b, c]) => {
    const changes = [change(0, a, 'ann', 90), change(0, b, 'bob', 80), change(0, c, 'ann', 70)];
    return expectInAnyOrder(SPEC, changes, { ann: bought(70), bob: bought(0, 0) });
  });

  test.each([
    [
      "the database's time, not the connector's",
      [change(0, {}, 'ann', 9), change(5, {}, 'ann', 0)],
    ],
    [
      'the log, if a statement waited for a lock',
      [change(3, { lsn: 1 }, 'ann', 9), change(2, { lsn: 2 }, 'ann', 0)],
    ],
    [
      'time, after a failover',
      [change(0, { lsn: 9 }, 'ann', 9), change(600, { lsn: 1 }, 'ann', 0)],
    ],
    [
      'the log, during a snapshot',
      [change(900, { lsn: 1 }, 'ann', 9, 'r'), change(5, { lsn: 2 }, 'ann', 0)],
    ],
  ])('a cancellation is the later version by %s', (_, changes) =>
    expectInAnyOrder(SPEC, changes, { ann: bought(0, 0) }),
  );

  test('changes of one instant with no position keep the order of their arrival', async () => {
    const changes = [100, 80, 90].map((total) => change(0, {}, 'ann', total));
    expect(featuresOf(await clusterAfter(SPEC, changes), 'ann')).toMatchObject(bought(90));
  });
});
