import { hmac, isSame } from '../signatures.js';
import { consentAlone, type Preset } from './preset.js';

const PAYMENT = 'data.object.payment';
const CUSTOMER = 'data.object.customer';
const money = (field: string): string =>
  `fromMinor(${PAYMENT}.${field}.amount, ${PAYMENT}.${field}.currency)`;

export const square: Preset = {
  needsUrl: true,
  check: ({ body, header }, { secret, url = '' }) =>
    isSame(header('x-square-hmacsha256-signature'), hmac(secret, 'base64', url, body))
      ? undefined
      : "X-Square-HmacSha256-Signature is missing or wrong, or is for another address than the source's url",
  isTest: `lower('$headers.square-environment') == "sandbox"`,
  hasShopOrders: true,
  hadOrderPerPayment: true,
  rules: [
    // Square says only whether a customer has unsubscribed, and not when.
    consentAlone({
      time: `coalesce(${CUSTOMER}.updated_at, $received)`,
      when: 'type in ("customer.created", "customer.updated")',
      customerId: `${CUSTOMER}.id`,
      value: `consentIn(${CUSTOMER}.preferences)`,
    }),
    {
      // A completed payment can be refunded, but never cancelled.
      when: `${PAYMENT}.status == "COMPLETED"`,
      map: {
        type: '"order"',
        customerId: `${PAYMENT}.customer_id`,
        // Each tender of a sale is a separate payment. Square's export calls the order id
        // "Transaction ID".
        orderId: `coalesce(${PAYMENT}.order_id, ${PAYMENT}.id)`,
        shoalPartId: `${PAYMENT}.id`,
        shoalPartKind: '"payment"',
        time: `${PAYMENT}.created_at`,
        updatedAt: `${PAYMENT}.updated_at`,
        // Includes the tip, as the export's "Total Collected" does.
        amount: `coalesce(${money('total_money')}, ${money('amount_money')})`,
        refunded: money('refunded_money'),
        currency: `coalesce(${PAYMENT}.total_money.currency, ${PAYMENT}.amount_money.currency)`,
      },
    },
  ],
};
