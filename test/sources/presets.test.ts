import { describe, expect, test } from 'vitest';
import {
  STREET,
  shopifyOrder,
  shopifyRefund,
  squareEvent,
  stripeEvent,
  wooOrder,
} from '../support/webhook-bodies.js';
import { reader } from '../support/webhooks.js';

const TEN = '2024-03-01T10:00:00.000Z';

/** `wanted` is what the one event holds, or null if there is to be none. */
function expectEvent(events, wanted) {
  expect(events).toMatchObject(wanted ? [wanted] : []);
  expect(JSON.stringify(events)).not.toContain(STREET);
}

describe('shopify', () => {
  const read = reader({ preset: 'shopify' });
  const inEuros = { total_price_set: { presentment_money: { amount: '76.00' } } };
  test.each([
    [{}, { customerId: 'ann@example.com', orderId: '#1001', time: TEN, amount: 95, refunded: 0 }],
    [
      {},
      {
        lines: [
          { itemId: 'tea', amount: 50, promotion: true },
          { itemId: 'Mug', amount: 40, promotion: false },
        ],
      },
    ],
    [{ email: '', phone: '+15550100001', customer: { id: 7 } }, { customerId: '+15550100001' }],
    [{ email: '', customer: { id: 7 } }, { customerId: '7' }],
    [{ email: '', customer: null }, { customerId: undefined }],
    [{ financial_status: 'pending' }, { status: 'placed' }],
    [{ financial_status: 'voided' }, { status: 'cancelled' }],
    [{ cancelled_at: TEN }, { status: 'cancelled' }],
    [
      {
        current_total_price: '75.00',
        refunds: [shopifyRefund('15.00'), shopifyRefund('5.00'), shopifyRefund('9.00', 'failure')],
      },
      { amount: 95, refunded: 20 },
    ],
    [{ ...inEuros, refunds: [shopifyRefund('16.00')] }, { refunded: 20 }],
    [{ financial_status: 'refunded' }, { refunded: 95 }],
    [{ line_items: [] }, { amount: 95 }],
    [{ test: true }, null],
  ])('an order with %j', (more, wanted) => expectEvent(read(shopifyOrder(more)), wanted));

  test('a total that is missing or no number is named in the reason', () => {
    const reasonOf = (total_price) =>
      read(shopifyOrder({ total_price }), { 'x-shopify-topic': 'orders/paid' });
    expect([reasonOf('9,50'), reasonOf(undefined)]).toEqual([
      'source s: amount: total_price gives "9,50", which is not a number',
      'source s: amount: the message has no total_price',
    ]);
  });

  test('an id beyond 2^53 keeps its digits', () => {
    const order = JSON.stringify(shopifyOrder({ email: null, customer: { id: 7 } }));
    expect(read(order.replace('"id":7', '"id":9007199254740993'))[0].customerId).toBe(
      '9007199254740993',
    );
  });

  test('only the topics of whole orders count, and test orders only if they are asked for', () => {
    const under = (topic) => read(shopifyOrder(), { 'x-shopify-topic': topic }).length;
    expect(['orders/updated', 'checkouts/create', 'customers/redact'].map(under)).toEqual([
      1, 0, 0,
    ]);
    expect(
      reader({ preset: 'shopify', testOrders: true })(shopifyOrder({ test: true })),
    ).toHaveLength(1);
  });

  test("a redaction erases each of the customer's ids, whatever the source leaves out or replaces", () => {
    const customer = { id: 7, email: 'Ann@Example.com', phone: '+1555' };
    const own = reader({
      preset: 'shopify',
      when: 'source_name == "web"',
      map: { time: 'closed_at' },
    });
    expect(own({ shop_id: 1, customer, orders_to_redact: [] })).toMatchObject(
      ['ann@example.com', '+1555', '7'].map((customerId) => ({ type: 'erase', customerId })),
    );
    expect(read({ shop_id: 1, customer, orders_requested: [] })).toEqual([]);
  });

  test('a map replaces single fields', () => {
    const own = reader({
      preset: 'shopify',
      map: { customerId: 'customer.id', lines: { category: '"all"' } },
    });
    expectEvent(own(shopifyOrder()), {
      customerId: '7001',
      amount: 95,
      lines: [{ itemId: 'tea', category: 'all' }, { category: 'all' }],
    });
  });
});

test.each([
  [
    {},
    {
      customerId: 'bob@example.com',
      orderId: '727',
      time: TEN,
      amount: 29.35,
      lines: [{ itemId: 'Tea', promotion: true }],
    },
  ],
  [{ billing: { email: '', phone: '0123' } }, { customerId: '0123' }],
  [{ billing: {}, customer_id: 4 }, { customerId: '4' }],
  [{ billing: {} }, { customerId: undefined }],
  [{ refunds: [{ total: '-10.00' }, { total: '-1.35' }] }, { refunded: 11.35 }],
  [{ status: 'refunded' }, { refunded: 29.35 }],
  [{ status: 'on-hold' }, { status: 'placed' }],
  [{ status: 'failed' }, { status: 'cancelled' }],
  [{ status: 'pending' }, null],
  [{ total: undefined }, null],
])('woocommerce, far from UTC: an order with %j', (more, wanted) =>
  expectEvent(
    reader({ preset: 'woocommerce' }, { timeZone: 'Asia/Tokyo' })(wooOrder(more)),
    wanted,
  ),
);

test.each([
  [{}, {}, { customerId: 'cus_1', orderId: 'ch_1', time: TEN, amount: 20, refunded: 0 }],
  [{ amount_refunded: 500 }, { type: 'charge.refunded' }, { amount: 20, refunded: 5 }],
  [{ currency: 'jpy' }, {}, { amount: 2_000 }],
  [{ currency: 'mga' }, {}, { amount: 2_000 }],
  [{ currency: 'isk' }, {}, { amount: 20 }],
  [{ currency: 'kwd' }, {}, { amount: 2 }],
  [{ amount_captured: 1_500, amount_refunded: 600 }, {}, { amount: 15, refunded: 6 }],
  [
    { amount_captured: 1_500, amount_refunded: 600 },
    { api_version: '2024-06-20' },
    { amount: 15, refunded: 1 },
  ],
  [{ customer: null }, {}, { customerId: undefined }],
  [{ captured: false, amount_captured: 0 }, {}, null],
  [{ status: 'failed', paid: false }, { type: 'charge.failed' }, null],
  [{ status: 'pending' }, { type: 'charge.pending' }, null],
  [{ object: 'refund' }, { type: 'charge.refund.updated' }, null],
  [{ object: 'payment_intent' }, { type: 'payment_intent.succeeded' }, null],
  [{}, { livemode: false }, null],
])('stripe: a charge with %j in an event with %j', (charge, more, wanted) =>
  expectEvent(reader({ preset: 'stripe' })(stripeEvent(charge, more)), wanted),
);

test.each([
  [{}, {}, { customerId: 'SQ1', orderId: 'ord1', time: TEN, amount: 11.5, refunded: 0 }],
  [{ refunded_money: { amount: 150, currency: 'GBP' } }, {}, { refunded: 1.5 }],
  [{ total_money: { amount: 900, currency: 'JPY' } }, {}, { amount: 900, currency: 'JPY' }],
  ...['APPROVED', 'PENDING', 'FAILED', 'CANCELED'].map((status) => [{ status }, {}, null]),
  [{}, { 'square-environment': 'Sandbox' }, null],
])('square: a payment with %j and the headers %j', (payment, headers, wanted) =>
  expectEvent(reader({ preset: 'square' })(squareEvent(payment), headers), wanted),
);

describe('segment', () => {
  const read = reader({ preset: 'segment' });
  const products = [{ product_id: 'tea', category: 'drink', price: 5, quantity: 2 }];
  const call = (more) => ({ messageId: 'm', userId: 'ann', timestamp: TEN, ...more });
  test.each([
    [
      'Order Completed',
      { order_id: 9, total: 12, revenue: 10, products },
      { type: 'order', orderId: '9', amount: 12 },
    ],
    ['Order Completed', { order_id: 9, products }, { amount: 10 }],
    ['Order Completed', { total: 12, products }, { type: 'purchase', id: 'm', amount: 12 }],
    ['Order Updated', { order_id: 9, total: 8 }, { type: 'order', amount: 8 }],
    ['Order Refunded', { order_id: 9, total: 3 }, { type: 'refund', amount: 3 }],
    ['Order Refunded', { order_id: 9 }, { type: 'order', status: 'cancelled' }],
    ['Order Cancelled', { order_id: 9, total: 12 }, { type: 'order', status: 'cancelled' }],
    ['Product Viewed', products[0], { type: 'view', itemId: 'tea', category: 'drink' }],
    ['product added', { sku: 'T' }, { type: 'cart', itemId: 'T' }],
    ['Product Added to Wishlist', products[0], { type: 'favorite' }],
    ['Signed Up', {}, null],
  ])('%s with %j', (event, properties, wanted) =>
    expectEvent(read(call({ type: 'track', event, properties })), wanted),
  );

  test('an order or a refund whose money cannot be told is refused', () => {
    const track = (event, properties) => read(call({ type: 'track', event, properties }));
    expect(track('Order Completed', { order_id: 9 })).toContain('has no properties.total');
    expect(track('Order Refunded', { products: [{ product_id: 'tea' }] })).toContain('amount');
  });

  test('identify gives a merge and a profile, without what says who or where someone is', () => {
    const personal = {
      email: 'a@b.c',
      firstName: 'Ann',
      address: { street: STREET },
      billing_street: STREET,
    };
    const events = read(
      call({ type: 'identify', anonymousId: 'b1', traits: { ...personal, plan: 'gold', age: 30 } }),
    );
    expect(events).toMatchObject([
      { type: 'merge', customerId: 'ann', previousId: 'b1' },
      { type: 'profile' },
    ]);
    expect(events[1].attributes).toEqual({ plan: 'gold', age: 30 });
    expect(read(call({ type: 'identify' }))).toEqual([]);
    expect(read(call({ type: 'alias', previousId: 'old' }))).toMatchObject([{ previousId: 'old' }]);
  });
});
