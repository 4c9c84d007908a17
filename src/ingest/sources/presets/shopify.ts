import { hmac, isSame } from '../signatures.js';
import { deletion, type Preset, type PresetRule } from './preset.js';
import { consentRules, withCustomer } from './shopify-consent.js';

const TOPIC = "'$headers.x-shopify-topic'";
/**
 * `orders/edited` and `refunds/create` are ignored: they are partial, and `orders/updated` follows.
 */
const WHOLE_ORDERS = '^orders/(create|updated|paid|cancelled|fulfilled|partially_fulfilled)$';

const IS_ORDER = `(if has(${TOPIC}) then ${TOPIC} ~= "${WHOLE_ORDERS}" else has(total_price))`;
const CUSTOMER =
  'coalesce(lower(trim(coalesce(email, contact_email, customer.email))), phone, customer.phone, customer.id)';
const ORDER_TIME = 'coalesce(processed_at, created_at)';

/** Transactions are in the buyer's currency, and totals in the shop's. */
const TRANSFERRED = `(coalesce(sum($.refunds.transactions, amount, kind == "refund" and status == "success"), 0)
  * (if $.total_price_set.presentment_money.amount > 0 then $.total_price / $.total_price_set.presentment_money.amount else 1))`;
const PAID_BACK = `(if $.financial_status == "refunded" and ${TRANSFERRED} == 0 then $.total_price else ${TRANSFERRED})`;

/**
 * `total_price` and `quantity` include everything that was ever on the order. The `current_` fields
 * exclude what was removed or returned.
 */
const CURRENT_TOTAL = 'coalesce($.current_total_price, $.total_price)';
const CURRENT_QUANTITY = 'coalesce(current_quantity, quantity)';

const LINE_AMOUNT = 'max(0, price * quantity - coalesce(sum(discount_allocations, amount), 0))';
const CURRENT_LINE_AMOUNT = `(if ${CURRENT_QUANTITY} < quantity then ${LINE_AMOUNT} * ${CURRENT_QUANTITY} / quantity else ${LINE_AMOUNT})`;
/**
 * Whether everything removed from the order was refunded, and not exchanged or edited out before
 * payment.
 */
const IS_ONLY_REFUNDED = `$.total_price - ${CURRENT_TOTAL} <= ${PAID_BACK} + 0.01`;

/** A gift card counts when it is spent, so it is taken out of the order that buys it. */
const giftCards = (amount: string): string =>
  `coalesce(sum(line_items, ${amount}, gift_card == true), 0)`;
const GIFT_CARDS = giftCards(LINE_AMOUNT);
const KEPT_GIFT_CARDS = giftCards(CURRENT_LINE_AMOUNT);
const IS_ONLY_GIFT_CARDS = `${giftCards('1')} > 0 and sum(line_items, 1, gift_card != true) == 0`;

const GOODS = `max(0, total_price - ${GIFT_CARDS})`;
const REFUNDED = `min(${GOODS}, max(0, ${PAID_BACK} - (${GIFT_CARDS} - ${KEPT_GIFT_CARDS})))`;
/**
 * The current total, plus the refunds that have been taken from it. A refund that names no item
 * may leave the current total as it was, and then the sum would exceed the order.
 */
const AMOUNT = `min(${GOODS}, max(0, ${CURRENT_TOTAL} - ${KEPT_GIFT_CARDS}) + ${REFUNDED})`;

/** The topic header is not signed, so an erasure is recognized by its body. */
const erasure = (when: string, customerId: string, takes: PresetRule['takes']): PresetRule => ({
  when: `has(orders_to_redact) and ${when}`,
  map: { type: '"erase"', customerId, time: '$received' },
  takes,
  isObligatory: true,
});

export const shopify: Preset = {
  check: ({ body, header }, { secret }) =>
    isSame(header('x-shopify-hmac-sha256'), hmac(secret, 'base64', body))
      ? undefined
      : 'X-Shopify-Hmac-Sha256 is missing or wrong',
  isTest: `test == true or '$headers.x-shopify-test' == "true"`,
  hasShopOrders: true,
  orderKey: 'id',
  reshape: withCustomer,
  rules: [
    ...consentRules({ isOrder: IS_ORDER, customerId: CUSTOMER, orderTime: ORDER_TIME }),
    {
      when: IS_ORDER,
      map: {
        type: '"order"',
        customerId: CUSTOMER,
        orderId: 'name',
        time: ORDER_TIME,
        updatedAt: 'updated_at',
        status: `if has(cancelled_at) or financial_status in ("voided", "expired") or ${IS_ONLY_GIFT_CARDS}
          then "cancelled" else "placed"`,
        // A total that is not a number is passed through unchanged, so that the dead letter shows
        // it.
        amount: `if total_price >= 0 then ${AMOUNT} else total_price`,
        refunded: REFUNDED,
        currency: 'currency',
        lines: {
          from: 'line_items',
          when: `gift_card != true and (not (current_quantity == 0) or ${IS_ONLY_REFUNDED})`,
          itemId: 'coalesce(sku, name, title)',
          quantity: CURRENT_QUANTITY,
          amount: `if current_quantity < quantity and not (${IS_ONLY_REFUNDED}) then ${CURRENT_LINE_AMOUNT} else ${LINE_AMOUNT}`,
          promotion: 'sum(discount_allocations, amount) > 0 or total_discount > 0',
        },
      },
    },
    deletion(`${TOPIC} == "orders/delete" and not has(total_price)`),
    // The customer's orders may be under their e-mail address, phone number or id, so erase all
    // three.
    erasure('has(customer)', 'coalesce(lower(trim(customer.email)), customer.phone, customer.id)', [
      'customerId',
    ]),
    erasure('has(customer.email) and has(customer.phone)', 'customer.phone', []),
    erasure(
      'has(coalesce(customer.email, customer.phone)) and has(customer.id)',
      'customer.id',
      [],
    ),
  ],
};
