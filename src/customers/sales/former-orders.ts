// A sale may be stored under other order ids than it has now: formats 1 and 2 stored each payment of a
// Square sale as an order of its own. A version that names those ids replaces their orders.
import { fingerprintOfText } from '../../base/hashing.js';
import { sumOf } from '../../base/sum.js';
import type { CustomerRow } from '../customer.js';
import { type Obstacle, supersedes } from './order-versions.js';
import { ignored, type Recorded, recordSale } from './record-sale.js';
import { isCounted, newSale, type Sale, sellsSomething } from './sale.js';
import type { SalesLog } from './sales-log.js';

/** It has the origins of the new version, so that an undo of that brings the former order back. */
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

/** Why the former orders stay in effect, if they do. */
function obstacleIn(
  log: SalesLog,
  former: readonly Sale[],
  { version }: Sale,
): Obstacle | undefined {
  // Daily totals cannot be taken apart, so the sale stays where it has been counted.
  if (former.some(({ type }) => type === 'totals')) return 'summed';
  const isLater = (each: Sale): boolean =>
    each.version !== undefined && version !== undefined && supersedes(each.version, version);
  // An export gives a refund as a row of its own, and a webhook that lacks the refund is from before it.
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
    // An erasure finds the record of the order's owner by this key.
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
