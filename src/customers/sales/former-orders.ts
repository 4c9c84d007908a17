// A sale may be stored under other order ids than it has now: formats 1 and 2 stored each payment of a
// Square sale as an order of its own. A version that names those ids replaces their orders.
import { fingerprintOfText } from '../../base/hashing.js';
import type { CustomerRow } from '../customer.js';
import { supersedes } from './order-versions.js';
import { ignored, type Recorded, recordSale } from './record-sale.js';
import { isCounted, newSale, type Sale, sellsSomething } from './sale.js';

/** It has the origins of the new version, so that an undo of that brings the former order back. */
function cancellationOf(former: Sale, { origins }: Sale): Sale {
  const { time, day, order, orderId, version } = former;
  const updatedAt = Math.max(version?.updatedAt ?? time, version?.exportedAt ?? 0) + 1;
  const nothing = { refunded: 0, amount: 0, digest: 0, exportedAt: undefined };
  return {
    ...newSale('order', time, day, order),
    orderId,
    origins,
    replaces: true,
    version: { ...nothing, updatedAt, isCancelled: true, isPartial: false },
  };
}

export function recordInPlaceOf(
  customer: CustomerRow,
  sale: Sale,
  formerIds: readonly string[],
): Recorded {
  const former = formerIds
    .filter((id) => id !== sale.orderId)
    .flatMap((orderId) =>
      customer.sales
        .ofOrder(fingerprintOfText(orderId))
        .filter((each) => isCounted(each) && sellsSomething(each))
        .map((each) => ({ ...each, orderId })),
    );
  if (former.length === 0) return recordSale(customer, sale);
  // Daily totals cannot be taken apart, so the sale stays where it has been counted.
  if (former.some(({ type }) => type === 'totals')) return ignored('summed');
  const isLater = ({ version }: Sale): boolean =>
    version !== undefined && sale.version !== undefined && supersedes(version, sale.version);
  if (former.some(isLater)) return ignored('older');
  const all = [...former.map((each) => cancellationOf(each, sale)), sale].map((each) =>
    recordSale(customer, each),
  );
  return {
    verdict: 'replaced',
    displaced: all.flatMap(({ displaced }) => displaced),
    isChanged: true,
    orders: all.reduce((sum, { orders }) => sum + orders, 0),
  };
}
