import { hmac, isSame } from '../signatures.js';
import type { Preset } from './preset.js';

/** That of Stripe's own libraries. A retry is signed anew. */
const TOLERANCE_SECONDS = 300;

/** Here Stripe's minor units are not those of ISO 4217. */
const UNIT = `if lower(data.object.currency) in ("isk", "ugx") then 2
  else if lower(data.object.currency) == "mga" then 0 else data.object.currency`;
const money = (amount: string): string => `fromMinor(${amount}, ${UNIT})`;

const CAPTURED = 'coalesce(data.object.amount_captured, data.object.amount)';
const RELEASED = `(data.object.amount - ${CAPTURED})`;
/** Before this version of the API, what a partial capture lets go counts as refunded. */
const REFUNDED = `data.object.amount_refunded -
  (if api_version < "2025-03-31" and data.object.amount_refunded >= ${RELEASED} then ${RELEASED} else 0)`;

export const stripe: Preset = {
  check({ body, header }, { secret, now }) {
    const fields = (header('stripe-signature') ?? '')
      .split(',')
      .map((each) => each.trim().split('='));
    const time = fields.find(([name]) => name === 't')?.[1];
    const wanted = hmac(secret, 'hex', `${time}.`, body);
    // While a secret is being rolled there is a signature for each.
    if (!fields.some(([name, value]) => name === 'v1' && isSame(value, wanted)))
      return 'Stripe-Signature is missing or wrong';
    return Math.abs(now / 1000 - Number(time)) <= TOLERANCE_SECONDS
      ? undefined
      : `Stripe-Signature is dated over ${TOLERANCE_SECONDS} seconds from this machine's clock`;
  },
  isTest: 'livemode == false',
  hasShopOrders: true,
  rules: [
    {
      // `paid` is true of a mere authorisation too.
      when: `type ~= "^charge[.][a-z]+$" and data.object.status == "succeeded" and data.object.captured != false`,
      map: {
        type: '"order"',
        customerId: 'coalesce(data.object.customer.id, data.object.customer)',
        orderId: 'data.object.id',
        time: 'data.object.created',
        updatedAt: 'created',
        amount: money(CAPTURED),
        refunded: money(REFUNDED),
        currency: 'data.object.currency',
      },
    },
  ],
};
