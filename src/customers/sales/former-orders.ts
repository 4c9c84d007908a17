// A sale may be stored under order ids other than its current one: formats 1 and 2 stored each
// payment of a Square sale as a separate order. A version that lists those former ids replaces
// their orders.
import { fingerprintOfText } from '../../base/hashing.js';
import { sumOf } from '../../base/sum.js';
import type { CustomerRow } from '../customer.js';
import { type Obstacle, supersedes } from './order-versions.js';
import { ignored, type Recorded, recordSale } from './record-sale.js';
import { isCounted, newSale, type Sale, sellsSomething } from './sale.js';
import type { SalesLog } from './sales-log.js';

/**
 * A version that cancels a former order. It has the new version's origins, so undoing the new
 * version also restores the former order.
 */
function cancellationOf(former: Sale, orderId: string, { origins }: Sale): Sale {
  const { time, day, order, version } = former;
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

/** Why the new version cannot replace the former orders, or undefined if it can. */
function obstacleIn(
  log: SalesLog,
  former: readonly Sale[],
  { version }: Sale,
): Obstacle | undefined {
  // Daily totals cannot be split into sales, so the sale stays counted in those totals.
  if (former.some(({ type }) => type === 'totals')) return 'summed';
  const isLater = (each: Sale): boolean =>
    each.version !== undefined && version !== undefined && supersedes(each.version, version);
  // An export gives a refund as a separate row. A webhook with no refund must predate that row.
  const lacksRefunds = version?.refunded === 0 && version.exportedAt === undefined;
  const hasRefundRow = ({ order }: Sale): boolean =>
    log.ofOrder(order).some((each) => isCounted(each) && !sellsSomething(each));
  return former.some((each) => isLater(each) || (lacksRefunds && hasRefundRow(each)))
    ? 'older'
    : undefined;
}

export function recordInPlaceOf(
  customer: CustomerRow,
  sale: Sale,
  formerIds: readonly string[],
): Recorded {
  const log = customer.sales;
  const found = formerIds
    .filter((id) => id !== sale.orderId)
    .flatMap((id) =>
      log
        .ofOrder(fingerprintOfText(id))
        .filter((each) => isCounted(each) && sellsSomething(each))
        .map((each) => ({ id, former: each })),
    );
  if (found.length === 0) return recordSale(customer, sale);
  const obstacle = obstacleIn(
    log,
    found.map(({ former }) => former),
    sale,
  );
  if (obstacle) {
    // Store the order key, because an erasure needs it to find the order's owner record.
    found[0].former.orderKey ??= sale.orderKey;
    log.update(found[0].former);
    return ignored(obstacle, true);
  }
  const all = [...found.map(({ id, former }) => cancellationOf(former, id, sale)), sale].map(
    (each) => recordSale(customer, each),
  );
  return {
    verdict: 'replaced',
    displaced: all.flatMap(({ displaced }) => displaced),
    isChanged: true,
    orders: sumOf(all, ({ orders }) => orders),
  };
}
