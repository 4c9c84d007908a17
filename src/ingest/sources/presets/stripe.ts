import { hmac, isSame } from '../signatures.js';
import { consentAlone, type Preset, type PresetRule } from './preset.js';

/** The same tolerance as in Stripe's own libraries. Stripe signs each retry with a new time. */
const TOLERANCE_SECONDS = 300;

/** For these currencies, Stripe's minor units differ from those of ISO 4217. */
const UNIT = `if lower(data.object.currency) in ("isk", "ugx") then 2
  else if lower(data.object.currency) == "mga" then 0 else data.object.currency`;
const money = (amount: string): string => `fromMinor(${amount}, ${UNIT})`;

const CAPTURED = 'coalesce(data.object.amount_captured, data.object.amount)';
const RELEASED = `(data.object.amount - ${CAPTURED})`;
/**
 * Before API version 2025-03-31, `amount_refunded` includes the uncaptured part of a partial
 * capture.
 */
const REFUNDED = `data.object.amount_refunded -
  (if api_version < "2025-03-31" and data.object.amount_refunded >= ${RELEASED} then ${RELEASED} else 0)`;

const CHARGE = 'coalesce(data.object.charge.id, data.object.charge)';
const email = (path: string): string => `lower(trim(data.object.${path}))`;

/** For a dispute or a refund, which names its charge but no customer. */
const adjustment = (kind: string, when: string, amount: string): PresetRule => ({
  when: `${when} and has(data.object.charge)`,
  map: {
    type: '"order"',
    orderId: CHARGE,
    shoalPartId: 'data.object.id',
    shoalPartKind: `"${kind}"`,
    time: 'coalesce(data.object.created, created)',
    updatedAt: 'created',
    amount,
    currency: 'data.object.currency',
  },
  takes: ['currency'],
  // The source's `when` is written for charges. An adjustment to a charge that it excluded has no
  // effect.
  skipsOwnWhen: true,
});

export const stripe: Preset = {
  check({ body, header }, { secret, now }) {
    const fields = (header('stripe-signature') ?? '')
      .split(',')
      .map((each) => each.trim().split('='));
    const time = fields.find(([name]) => name === 't')?.[1];
    const wanted = hmac(secret, 'hex', `${time}.`, body);
    // While a secret is being rotated, the header has one signature for each secret.
    if (!fields.some(([name, value]) => name === 'v1' && isSame(value, wanted)))
      return 'Stripe-Signature is missing or wrong';
    return Math.abs(now / 1000 - Number(time)) <= TOLERANCE_SECONDS
      ? undefined
      : `Stripe-Signature is dated over ${TOLERANCE_SECONDS} seconds from this machine's clock`;
  },
  isTest: 'livemode == false',
  hasShopOrders: true,
  orderKey: `coalesce(${CHARGE}, data.object.id)`,
  rules: [
    consentAlone({
      time: 'created',
      when: 'type == "checkout.session.completed"',
      customerId: `coalesce(data.object.customer.id, data.object.customer, ${email('customer_details.email')})`,
      value: 'data.object.consent.promotions',
    }),
    {
      // `paid` is not used, because it is also true of an uncaptured authorisation.
      when: `type ~= "^charge[.][a-z]+$" and data.object.status == "succeeded" and data.object.captured != false`,
      map: {
        type: '"order"',
        // By default, Checkout creates no Customer object, so fall back to the e-mail address.
        customerId: `coalesce(data.object.customer.id, data.object.customer,
          ${email('billing_details.email')}, ${email('receipt_email')})`,
        shoalPartId: 'data.object.id',
        shoalPartKind: '"payment"',
        orderId: 'data.object.id',
        time: 'data.object.created',
        updatedAt: 'created',
        amount: money(CAPTURED),
        refunded: money(REFUNDED),
        currency: 'data.object.currency',
      },
    },
    // A dispute that was lost can still be won later.
    adjustment(
      'chargeback',
      'type ~= "^charge[.]dispute[.]" and data.object.status in ("lost", "won")',
      `if data.object.status == "lost" then ${money('data.object.amount')} else 0`,
    ),
    adjustment(
      'failed refund',
      'type ~= "^(charge[.])?refund[.]" and data.object.status in ("failed", "canceled")',
      money('data.object.amount'),
    ),
  ],
};
