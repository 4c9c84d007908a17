import { describe, expect, test } from 'vitest';
import { consentOf } from '../../src/customers/consent.js';
import { AudienceEngine } from '../audiences/engine.js';
import { shopifyOrder, wooOrder } from '../support/webhook-bodies.js';
import { reader } from '../support/webhooks.js';
import { expectInAnyOrder, mapper } from './deliveries.js';

const ANN = 'ann@example.com';
const on = (day) => `2024-03-0${day}T10:00:00.000Z`;

/** Each event's type, and for a statement its customer, value and time. */
const brief = (events) =>
  events.map(({ type, customerId, attributes, time }) =>
    attributes?.marketingConsent === undefined
      ? type
      : [customerId, attributes.marketingConsent, time],
  );

const expectConsent = (spec, messages, id, wanted) =>
  expectInAnyOrder(spec, messages, (cluster) => {
    expect(consentOf(cluster.engineOf(id).customer(id))).toBe(wanted);
  });

describe('shopify', () => {
  const spec = { preset: 'shopify' };
  const order = (day, buyer_accepts_marketing, more = {}) =>
    shopifyOrder({
      ...{ id: day, name: `#${day}`, buyer_accepts_marketing },
      ...{ processed_at: on(day), updated_at: on(day), ...more },
    });
  const state = (name, day) => ({
    email_marketing_consent: { state: name, consent_updated_at: day ? on(day) : null },
  });
  const change = (name, day) => ({
    customer_id: 7,
    email_address: 'Ann@Example.com',
    ...state(name, day),
  });
  const record = (savedOn, more) => ({ id: 7, email: ANN, updated_at: on(savedOn), ...more });

  test.each([
    ['an unticked box on a later order', [order(1, true), order(2, false)], false],
    ['a ticked box after an unsubscription', [change('unsubscribed', 1), order(2, true)], true],
    [
      'an unsubscription, and then an update of the order before it',
      [order(1, true), change('unsubscribed', 2), order(1, true, { updated_at: on(3) })],
      false,
    ],
    ['a subscription that is not confirmed', [order(1, true), change('pending', 1)], false],
    ['an undated subscription', [order(1, false), record(5, state('subscribed'))], false],
    ['an undated unsubscription', [order(1, true), record(5, state('unsubscribed'))], false],
    [
      'a new customer who ticks the box',
      [record(1, state('not_subscribed')), order(1, true)],
      true,
    ],
    [
      "an unsubscription in an order's customer",
      [order(1, true, { updated_at: on(3), customer: { id: 7, ...state('unsubscribed', 2) } })],
      false,
    ],
    [
      'the field of older API versions',
      [
        order(1, false),
        record(5, { accepts_marketing: true, accepts_marketing_updated_at: on(2) }),
      ],
      true,
    ],
  ])('%s', (_, messages, wanted) => expectConsent(spec, messages, ANN, wanted));

  test('the order of someone who declines does not put them in an audience', async () => {
    const engine = new AudienceEngine({ all: { when: 'frequency > 0', holdout: 0 } });
    const orders = [order(1, false), order(2, true, { email: 'bo@example.com' })];
    for (const event of orders.flatMap(mapper(spec))) await engine.send(event);
    await engine.settle();
    expect(engine.changes.map(({ customerId }) => customerId)).toEqual(['bo@example.com']);
  });

  test("a source's own customerId applies to a change of consent, and its when does not", () => {
    const read = reader({
      ...spec,
      when: 'source_name == "web"',
      map: { customerId: 'customer.id' },
    });
    const topic = { 'x-shopify-topic': 'customers_email_marketing_consent/update' };
    expect(brief(read(change('unsubscribed', 2), topic))).toEqual([['7', 'unsubscribed', on(2)]]);
  });

  test('consent to text messages, and a record without consent, are ignored', () => {
    const sms = { id: 7, phone: '+1555', sms_marketing_consent: { state: 'subscribed' } };
    expect([sms, record(1)].flatMap((body) => reader(spec)(body))).toEqual([]);
  });
});

test("WooCommerce's consent is in a plugin's metadata", () => {
  const read = (meta_data) => brief(reader({ preset: 'woocommerce' })(wooOrder({ meta_data })));
  expect(read([{ id: 1, key: 'mailchimp_woocommerce_is_subscribed', value: '0' }])).toEqual([
    ['bob@example.com', false, on(1)],
    'order',
  ]);
  expect(read([{ id: 1, key: 'is_vat_exempt', value: 'no' }])).toEqual(['order']);
});

test("Stripe's consent is that of a Checkout Session", () => {
  const read = (consent) =>
    reader({ preset: 'stripe' })({
      ...{ type: 'checkout.session.completed', livemode: true, created: Date.parse(on(1)) / 1000 },
      data: {
        object: {
          id: 'cs_1',
          customer: null,
          customer_details: { email: 'Ann@example.com' },
          consent,
        },
      },
    });
  expect(brief(read({ promotions: 'opt_out' }))).toEqual([[ANN, 'opt_out', on(1)]]);
  expect([read(null), read({ promotions: null })]).toEqual([[], []]);
});

test('a Square customer who has not unsubscribed has not consented either', () => {
  const read = (email_unsubscribed) =>
    reader({ preset: 'square' })({
      type: 'customer.updated',
      data: {
        object: { customer: { id: 'C1', updated_at: on(1), preferences: { email_unsubscribed } } },
      },
    });
  expect([brief(read(true)), read(false)]).toEqual([[['C1', false, on(1)]], []]);
});

test('a sale that is mapped with marketingConsent gives a profile first', () => {
  const map = { type: '"purchase"', customerId: 'card', time: 'at', amount: 'total' };
  const read = reader({ map: { ...map, attributes: { marketingConsent: 'mail' } } });
  const events = read({ card: 'c', at: on(1), total: 5, mail: 'no' });
  expect(events).toMatchObject([
    { type: 'profile', customerId: 'c', time: on(1), attributes: { marketingConsent: 'no' } },
    { type: 'purchase', amount: 5 },
  ]);
});

describe('segment', () => {
  const spec = { preset: 'segment' };
  const identify = (day, traits) => ({
    type: 'identify',
    messageId: `m${day}`,
    userId: 'u',
    timestamp: on(day),
    traits,
  });

  test.each([
    [{ marketing_consent: 'yes' }, true],
    [{ acceptsMarketing: false }, false],
    [{ email_marketing_consent: { state: 'unsubscribed' } }, false],
    [{ email_opt_out: true, marketingConsent: true }, false],
    [{ unsubscribed: false }, undefined],
    [{ sms_opt_in: false, subscribed: false }, undefined],
  ])('the traits %j mean %s', (traits, wanted) =>
    expectConsent(spec, [identify(1, traits)], 'u', wanted),
  );

  test('traits that an order repeats do not lift a no', () => {
    const order = {
      ...{ type: 'track', event: 'Order Completed', userId: 'u', timestamp: on(2) },
      ...{
        properties: { order_id: '1', total: 5 },
        context: { traits: { accepts_marketing: true } },
      },
    };
    return expectConsent(spec, [identify(1, { unsubscribed: true }), order], 'u', false);
  });
});
