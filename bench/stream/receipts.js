// Receipts as tills and shops send them: 1 to 7 lines with a SKU and a category, a currency, an ISO
// time and a tracing header.
import { mix } from '../../dist/base/hashing.js';

const [SKUS, CATEGORIES] = [30_000, 40];
const MOST_LINES = 7;
/** Of ten events in the browsing workload, all but one are views or carts. */
const BROWSING_SHARE = 0.9;
const CART_SHARE = 0.15;

const fractionOf = (seed) => mix(seed) / 2 ** 32;
const hex = (seed) => mix(seed).toString(16).padStart(8, '0');
const iso = (time) => (time === null ? undefined : new Date(time).toISOString());

/** A few products sell far more than the rest. */
function productOf(seed) {
  const sku = Math.floor(SKUS * fractionOf(seed) ** 3);
  return { itemId: `SKU-${100_000 + sku}`, category: `department-${mix(sku) % CATEGORIES}` };
}

/** The lines add up to `cents`. */
function linesOf(seed, cents, count = 1 + (mix(seed) % MOST_LINES)) {
  const share = Math.floor(cents / count);
  return Array.from({ length: count }, (_, i) => ({
    ...productOf(8 * seed + i),
    quantity: fractionOf(~(8 * seed + i)) < 0.8 ? 1 : 2,
    amount: (i === 0 ? cents - share * (count - 1) : share) / 100,
  }));
}

function messageWith(encode) {
  return ({ quantity: _, amount: __, ...event }, cents, sales) => {
    const seed = Number(event.id.slice(1));
    const isSale = event.type === 'purchase' || event.type === 'order';
    const contents = isSale
      ? { currency: 'GBP', lines: linesOf(Number(event.orderId.slice(1)), cents) }
      : { orderId: undefined, ...productOf(seed) };
    const times = { time: iso(event.time), updatedAt: iso(event.updatedAt) };
    const trace = `00-${[1, 2, 3, 4].map((i) => hex(8 * seed + i)).join('')}-${hex(seed)}${hex(~seed)}-01`;
    return {
      key: event.customerId,
      value: encode({ ...event, ...times, ...contents }, sales),
      headers: { traceparent: trace },
    };
  };
}

const asJson = messageWith((event) => JSON.stringify(event));

/** By the name of its measure, what each workload is and the options of its `Sales`. */
export const WORKLOADS = {
  receiptsPerSecond: { title: 'JSON receipts', form: { messageOf: asJson } },
  ordersPerSecond: {
    title: 'Avro orders, a fifth of them edits',
    kind: 'order',
    form: { messageOf: messageWith((event, sales) => sales.asAvro(event)) },
  },
  browsingPerSecond: {
    title: 'JSON events, nine views or carts to each receipt',
    form: {
      messageOf: asJson,
      browsingOf: (random) =>
        random() < BROWSING_SHARE ? (random() < CART_SHARE ? 'cart' : 'view') : undefined,
    },
  },
};
