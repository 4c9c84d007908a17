import { ANONYMISED_ADDRESS } from '../../../events/placeholder-ids.js';
import { hmac, isSame } from '../signatures.js';
import { consent, deletion, type Preset } from './preset.js';

const TOPIC = "'$headers.x-wc-webhook-topic'";
/**
 * Statuses of an order that is not yet a sale. Such a message is ignored, not treated as a
 * cancellation: the payment often comes within the same second, and a cancellation would win the
 * tie.
 */
const UNPAID = '("pending", "checkout-draft", "draft", "auto-draft")';

const IS_SALE = `(if has(${TOPIC}) then ${TOPIC} ~= "^order[.](created|updated|restored)$" else has(total)) and status not in ${UNPAID}`;

const EMAIL = 'lower(trim(billing.email))';
/**
 * An anonymised order has no customer. Anonymising also turns each digit of a phone number into 0.
 */
const CUSTOMER = `if ${EMAIL} == "${ANONYMISED_ADDRESS}" then null else coalesce(${EMAIL},
  if billing.phone ~= "[1-9]" then trim(billing.phone) else null, if customer_id > 0 then customer_id else null)`;

/** The fields that end in `_gmt` are in UTC, but have no zone suffix. */
const utc = (field: string): string =>
  `if ${field}_gmt ~= "T[0-9:.]+$" then concat(${field}_gmt, "Z") else coalesce(${field}_gmt, ${field})`;

export const woocommerce: Preset = {
  check: ({ body, header }, { secret }) =>
    isSame(header('x-wc-webhook-signature'), hmac(secret, 'base64', body))
      ? undefined
      : 'X-WC-Webhook-Signature is missing or wrong',
  isPing: ({ body }) => body.length < 40 && /^webhook_id=\d+$/.test(body.toString()),
  hasShopOrders: true,
  orderKey: 'id',
  rules: [
    // WooCommerce has no field for consent. Plugins, such as Mailchimp's, put theirs among the metadata.
    consent({
      time: utc('date_created'),
      when: `${IS_SALE} and has(${CUSTOMER})`,
      customerId: CUSTOMER,
      value: 'consentIn(meta_data)',
    }),
    {
      when: IS_SALE,
      map: {
        type: '"order"',
        customerId: CUSTOMER,
        orderId: 'coalesce(number, id)',
        time: utc('date_created'),
        updatedAt: utc('date_modified'),
        status: 'if status in ("cancelled", "failed", "trash") then "cancelled" else "placed"',
        amount: 'total',
        refunded: 'if status == "refunded" then total else sum(refunds, abs(total))',
        currency: 'currency',
        lines: {
          from: 'line_items',
          itemId: 'coalesce(sku, name)',
          quantity: 'quantity',
          amount: 'total',
          promotion: 'total < subtotal',
        },
      },
    },
    deletion(`${TOPIC} == "order.deleted" and not has(total)`),
  ],
};
