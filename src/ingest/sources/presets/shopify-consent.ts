// Marketing consent in Shopify's webhooks: the box at checkout, and the state in a customer's record.
import { consent, consentAlone, type PresetRule } from './preset.js';

/**
 * Since API version 2025-01, only the e-mail consent topic has these fields. In each `coalesce`,
 * the second path is the older field.
 */
const STATE = 'coalesce(customer.email_marketing_consent.state, customer.accepts_marketing)';
const STATE_DATE =
  'coalesce(customer.email_marketing_consent.consent_updated_at, customer.accepts_marketing_updated_at)';
const UPDATED = 'coalesce(updated_at, $received)';
/**
 * Avoids `updated_at`, which changes whenever a tag does, as when Shoal's own destination sets one.
 */
const SIGNED_UP = `coalesce(created_at, ${UPDATED})`;
const UNDATED = '"1970-01-01T00:00:00Z"';

/**
 * The time of a consent state. If it has no date of its own, a consent is undated, and a refusal is
 * dated by the message. `not_subscribed` is a new customer's default, so it is dated just before
 * `signUpTime`, and loses to a consent given at sign-up.
 */
const stateTime = (signUpTime: string): string => `coalesce(${STATE_DATE},
  if ${STATE} == "subscribed" or ${STATE} == true then ${UNDATED}
  else if ${STATE} == "not_subscribed" then epochMs(${signUpTime}) - 1 else null, ${UPDATED})`;

/** Adds a `customer` field, like an order's, to a customer record or an e-mail consent update. */
export function withCustomer(body: Record<string, unknown>): Record<string, unknown> {
  if (body.customer || !(body.email_marketing_consent || 'accepts_marketing' in body)) return body;
  const [id, email] = [body.customer_id ?? body.id, body.email_address ?? body.email];
  return { ...body, email, customer: { ...body, id, email } };
}

/** The arguments are expressions. */
export function consentRules(order: {
  isOrder: string;
  customerId: string;
  orderTime: string;
}): PresetRule[] {
  const { isOrder, customerId, orderTime } = order;
  const ofOrder = { when: `${isOrder} and has(${customerId})`, customerId };
  const isOfCustomer = `not has(total_price) and not (${STATE} == "redacted")
    and not ('$headers.x-shopify-topic' == "customers/delete")`;
  return [
    // The checkout box is dated by its order, so that a later refund does not renew an old consent.
    consent({ ...ofOrder, value: 'buyer_accepts_marketing', time: orderTime }),
    consent({ ...ofOrder, value: STATE, time: stateTime(orderTime) }),
    consentAlone({ when: isOfCustomer, customerId, value: STATE, time: stateTime(SIGNED_UP) }),
  ];
}
