// A payment service reports an order in parts: each payment, a lost dispute, a failed refund. The
// last two name no customer, and the parts may arrive in any order. So the partition of the order's
// key stores the parts, and builds a whole version of the order whenever one changes.
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import { sumOf } from '../base/sum.js';
import { RowKey, type Rows, TABLES } from '../customers/row-key.js';
import { supersedes } from '../customers/sales/order-versions.js';
import { type Event, Line, type OrderVersion, type ShopOrder } from '../events/event.js';
import { LIMITS } from '../events/limits.js';
import { versionOf } from '../events/parse-order.js';
import { Refusal } from '../events/refusal.js';

/** Stored as JSON. Only the payment that determines the order's owner keeps its `customerId`. */
type Part = NonNullable<ShopOrder['part']> &
  Pick<Event, 'customerId' | 'orderId' | 'time' | 'lines' | 'currency' | 'attributes'> & {
    version: OrderVersion;
    formerIds: string[] | undefined;
  };

const TOO_MANY_PARTS = new Refusal(
  'limit',
  `the order has more than ${LIMITS.orderParts} payments, disputes and failed refunds`,
);

const key = new RowKey();
const out = new ByteWriter();

const keyOf = (orderKey: string): RowKey =>
  key.ofPage(orderKey, hashText(orderKey), TABLES.orderOwners, 1);

function isNewer(next: Part, existing: Part): boolean {
  const [a, b] = [next.version, existing.version];
  // Several webhooks report the same failure. The earliest has the time of the failure.
  if (next.kind === 'failed refund') return a.updatedAt < b.updatedAt;
  if (supersedes(a, b)) return true;
  return !supersedes(b, a) && next.customerId !== undefined && existing.customerId === undefined;
}

/**
 * Whether a payment's `refunded` includes a refund that later failed. It does if the payment was
 * updated between the refund and its failure.
 */
function includes({ version: payment }: Part, { time: madeAt, version: failure }: Part): boolean {
  const isDated = madeAt < failure.updatedAt;
  return payment.updatedAt <= failure.updatedAt && (!isDated || madeAt <= payment.updatedAt);
}

/** The payments of a split-tender sale are for the same items, so their lines are merged. */
function joinedLines(payments: readonly Part[]): Line[] {
  const lines = payments[0].lines.map(
    (each) => new Line(each.itemId, each.category, each.quantity, each.amount, each.promotion),
  );
  for (const line of payments.slice(1).flatMap((each) => each.lines)) {
    const same = lines.find((each) => each.itemId === line.itemId);
    if (same) same.amount += line.amount;
    else lines.push({ ...line });
  }
  return lines;
}

/**
 * Builds the whole order. `parts` are sorted by time, and `cause` is the event that changed one.
 */
function wholeOf(parts: readonly Part[], cause: Event): Event | undefined {
  const ofKind = (wanted: Part['kind']): Part[] => parts.filter(({ kind }) => kind === wanted);
  const amountOf = ({ version }: Part): number => version.amount;
  const all = ofKind('payment');
  if (all.length === 0) return undefined;
  const paid = all.filter(({ version }) => !version.isCancelled);
  const payments = paid.length > 0 ? paid : all;
  const failed = ofKind('failed refund').filter((refund) =>
    payments.some((payment) => includes(payment, refund)),
  );
  const paidBack = sumOf(payments, ({ version }) => version.refunded) - sumOf(failed, amountOf);
  const refunded = Math.max(0, paidBack) + sumOf(ofKind('chargeback'), amountOf);
  const [{ orderId, time, currency, attributes }] = payments;
  const whole: Event = {
    ...cause,
    ...{ orderId, time, currency, attributes, lines: joinedLines(payments) },
    customerId: all.find(({ customerId }) => customerId !== undefined)?.customerId,
    shopOrder: { formerIds: all.flatMap(({ formerIds }) => formerIds ?? []) },
  };
  whole.order = versionOf(whole, {
    updatedAt: Math.max(...parts.map(({ version }) => version.updatedAt)),
    refunded: Math.min(refunded, sumOf(payments, amountOf)),
    isCancelled: paid.length === 0,
    isPartial: false,
    exportedAt: undefined,
  });
  return whole;
}

/**
 * Stores a part, and returns the whole order: the event itself if it is the only part, and undefined
 * while no payment is known.
 */
export function addPart(rows: Rows, event: Event): Event | Refusal | 'older' | undefined {
  const { orderKey = '', customerId, orderId, time, lines, currency, attributes } = event;
  const next = {
    ...event.shopOrder?.part,
    ...{ customerId, orderId, time, lines, currency, attributes },
    version: event.order,
    formerIds: event.shopOrder?.formerIds,
  } as Part;
  const stored: Part[] = JSON.parse(rows.get(keyOf(orderKey))?.text() ?? '[]');
  const existing = stored.find(({ id, kind }) => id === next.id && kind === next.kind);
  if (existing && !isNewer(next, existing)) return 'older';
  if (!existing && stored.length >= LIMITS.orderParts) return TOO_MANY_PARTS;
  const parts = [...stored.filter((part) => part !== existing), next].sort(
    (a, b) => a.time - b.time || (a.id < b.id ? -1 : 1),
  );
  // An erasure finds this row only through the owner's sales, so the row must name nobody else.
  const owner = parts.find((part) => part.kind === 'payment' && part.customerId !== undefined);
  for (const part of parts) if (part !== owner) part.customerId = undefined;
  out.begin(0).text(JSON.stringify(parts));
  rows.put(keyOf(orderKey), out);
  return parts.length === 1 && next.kind === 'payment' ? event : wholeOf(parts, event);
}

export function forgetParts(rows: Rows, orderKey: string): void {
  if (rows.get(keyOf(orderKey))) rows.put(keyOf(orderKey), null);
}
