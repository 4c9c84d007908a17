import { hmac, isSame } from '../signatures.js';
import { deletion, type Preset, type PresetRule } from './preset.js';

const TOPIC = "'$headers.x-shopify-topic'";
/** `orders/edited` and `refunds/create` hold only a part, and an `orders/updated` follows them. */
const WHOLE_ORDERS = '^orders/(create|updated|paid|cancelled|fulfilled|partially_fulfilled)$';

/** Transactions are in the buyer's currency, and totals in the shop's. */
const PAID_BACK = `coalesce(sum(refunds.transactions, amount, kind == "refund" and status == "success"), 0)
  * (if total_price_set.presentment_money.amount > 0 then total_price / total_price_set.presentment_money.amount else 1)`;

/** The topic is not signed, so it is the body that must ask for an erasure. */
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
  rules: [
    {
      when: `if has(${TOPIC}) then ${TOPIC} ~= "${WHOLE_ORDERS}" else has(total_price)`,
      map: {
        type: '"order"',
        customerId:
          'coalesce(lower(trim(coalesce(email, contact_email, customer.email))), phone, customer.phone, customer.id)',
        orderId: 'name',
        time: 'coalesce(processed_at, created_at)',
        updatedAt: 'updated_at',
        status:
          'if has(cancelled_at) or financial_status in ("voided", "expired") then "cancelled" else "placed"',
        // Not `current_total_price`, from which returns have been taken already.
        amount: 'total_price',
        refunded: `if financial_status == "refunded" and ${PAID_BACK} == 0 then total_price else ${PAID_BACK}`,
        currency: 'currency',
        lines: {
          from: 'line_items',
          itemId: 'coalesce(sku, name, title)',
          quantity: 'quantity',
          amount: 'max(0, price * quantity - coalesce(sum(discount_allocations, amount), 0))',
          promotion: 'sum(discount_allocations, amount) > 0 or total_discount > 0',
        },
      },
    },
    deletion(`${TOPIC} == "orders/delete" and not has(total_price)`),
    // Their orders may be under any of the three.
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
