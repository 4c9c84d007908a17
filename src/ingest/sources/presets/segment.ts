// Segment's HTTP tracking API, and the events of its e-commerce specification, version 2.
import type { MapSpec } from '../mapping.js';
import { parseBody } from '../message.js';
import { type Delivery, isSame } from '../signatures.js';
import { valueAt } from '../values.js';
import { consent, type Preset, type PresetRule } from './preset.js';

/**
 * Matches traits that identify or locate a person. They are dropped, because no segment needs them.
 * A boolean such as `email_opt_out` is kept.
 */
const PERSONAL =
  'mail|phone|mobile|address|street|zip|postal|postcode|card|iban|passw|token|avatar|website|^(first|last|full|user|middle|display)?[ _]?name$|^(id|ip|description)$';

const SAID_TIME = 'coalesce(timestamp, originalTimestamp)';
/** How far the sender's clock is behind. */
const SKEW = '($received - epochMs(sentAt))';
/**
 * Corrects clock skew as the specification does: `receivedAt - (sentAt - originalTimestamp)`. A
 * call that has a `receivedAt` was already corrected by Segment, and a skew of under a minute is
 * assumed to be network delay.
 */
const TIME = `coalesce(if not has(receivedAt) and abs(${SKEW}) >= 60000 then epochMs(${SAID_TIME}) + ${SKEW} else null,
  timestamp, originalTimestamp, $received)`;

const CUSTOMER = 'coalesce(userId, anonymousId)';
const WHO: MapSpec = {
  id: 'messageId',
  customerId: CUSTOMER,
  time: TIME,
};
const ORDER_ID = 'coalesce(properties.order_id, properties.orderId)';
const TOTAL = `coalesce(properties.total, properties.revenue, properties.value, properties.subtotal,
  sum(properties.products, price * coalesce(quantity, 1)))`;
const PRODUCT_ID = 'coalesce(product_id, productId, sku, id)';
const SALE: MapSpec = {
  ...WHO,
  orderId: ORDER_ID,
  amount: TOTAL,
  currency: 'properties.currency',
  lines: {
    from: 'properties.products',
    itemId: PRODUCT_ID,
    category: 'category',
    quantity: 'quantity',
    amount: 'price * coalesce(quantity, 1)',
    promotion: 'has(coupon) or has($.properties.coupon)',
  },
};

/** Matches names as Segment's destinations do: "Order Completed", "order_completed", and version 1's "Completed Order". */
function tracked(event: string): string {
  const [object, ...action] = event.split(' ');
  const names = [
    [object, ...action],
    [...action, object],
  ].map((words) => words.join('[ _]?'));
  return `type == "track" and lower(event) ~= "^[ _]?(${names.join('|')})[ _]?$"`;
}

const IS_SALE = `${tracked('order completed')} or ${tracked('order updated')} and has(${ORDER_ID})`;

/** A refund with no total and no products is a full refund. */
const IS_FULL = `not has(${TOTAL}) and not has(properties.products)`;

/** A partial refund may give only the products and their quantities. */
const IS_UNPRICED = `has(${ORDER_ID}) and not has(${TOTAL})
  and sum(properties.products, 1, has(${PRODUCT_ID})) > 0`;

const browsing = (event: string, type: string): PresetRule => ({
  when: tracked(event),
  map: {
    ...WHO,
    type: `"${type}"`,
    itemId: 'coalesce(properties.product_id, properties.productId, properties.sku, properties.id)',
    category: 'properties.category',
  },
  takes: ['id', 'customerId', 'time', 'historic', 'itemId', 'category', 'attributes'],
});

const merge = (call: string, previousId: string): PresetRule => ({
  when: `type == "${call}" and has(userId) and has(${previousId}) and userId != ${previousId}`,
  map: { type: '"merge"', customerId: 'userId', previousId, time: WHO.time },
  takes: ['customerId', 'previousId', 'time', 'historic'],
});

/**
 * Depending on the library and its version, the write key is the Basic user name, a field of the
 * body, or a field of each message.
 */
function writeKeyOf({ body, header }: Delivery): unknown {
  const [, basic] = /^Basic +(\S+)$/i.exec(header('authorization') ?? '') ?? [];
  if (basic) return Buffer.from(basic, 'base64').toString().split(':')[0];
  const sent = parseBody(body);
  return valueAt(sent, ['writeKey']) ?? valueAt(sent, ['batch', '0', 'writeKey']);
}

export const segment: Preset = {
  check: (delivery, { secret }) =>
    isSame(writeKeyOf(delivery), secret) ? undefined : 'The write key is missing or wrong',
  batchKey: 'batch',
  batchFields: ['sentAt'],
  rules: [
    consent({
      time: TIME,
      when: 'type == "identify"',
      customerId: CUSTOMER,
      value: 'consentIn(traits)',
    }),
    consent({ time: TIME, when: IS_SALE, customerId: CUSTOMER, value: 'consentIn(properties)' }),
    // `context.traits` is a copy of an earlier call's traits, so a consent in it has no date.
    consent({
      time: TIME,
      when: IS_SALE,
      customerId: CUSTOMER,
      value: 'consentIn(context.traits)',
      isUndated: true,
    }),
    merge('identify', 'anonymousId'),
    merge('alias', 'previousId'),
    {
      when: 'type == "identify"',
      map: { ...WHO, type: '"profile"', attributes: `without(traits, "${PERSONAL}", true)` },
      takes: ['id', 'customerId', 'time', 'historic', 'attributes'],
    },
    {
      when: IS_SALE,
      map: {
        ...SALE,
        type: `if has(${ORDER_ID}) then "order" else "purchase"`,
        shoalIsCall: 'true',
      },
    },
    {
      when: `${tracked('order refunded')} and not (${IS_FULL})`,
      map: { ...SALE, type: '"refund"', shoalUnpriced: IS_UNPRICED },
      takes: [
        'id',
        'customerId',
        'time',
        'historic',
        'orderId',
        'amount',
        'currency',
        'lines',
        'attributes',
      ],
    },
    {
      when: `${tracked('order cancelled')} or ${tracked('order refunded')} and ${IS_FULL}`,
      map: {
        ...WHO,
        type: '"order"',
        orderId: ORDER_ID,
        status: '"cancelled"',
        shoalIsCall: 'true',
      },
      takes: ['customerId', 'time', 'historic', 'orderId'],
    },
    browsing('product viewed', 'view'),
    browsing('product added', 'cart'),
    browsing('product added to wishlist', 'favorite'),
  ],
};
