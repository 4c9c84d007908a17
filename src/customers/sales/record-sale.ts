// Adds one entry to a customer's log. A new sale is added to the totals at once. Anything else is a
// correction, which marks its order for `rebuildTotals`.
import { isSold } from '../../events/event.js';
import type { CustomerRow } from '../customer.js';
import { sumsOf } from './order.js';
import { displacedBy, isSameContent, keepFirstDate, type Obstacle } from './order-versions.js';
import {
  hasOrderId,
  isCounted,
  OWN,
  PLAIN,
  REFUNDED,
  type Sale,
  sellsSomething,
  VERSIONED,
} from './sale.js';
import type { SalesLog } from './sales-log.js';
import { addToTotals } from './totals-cache.js';

export type Verdict = 'new' | 'replaced' | 'repeated' | Obstacle;

export interface Recorded {
  verdict: Verdict;
  /** The entries that are no longer in effect. */
  displaced: readonly Sale[];
  /** Whether the log has changed. Even a repeat changes it if it comes from another origin. */
  isChanged: boolean;
  /** 1 if the order has begun to count in the customer's frequency, and -1 if it has ceased to. */
  orders: number;
}

/** Of an entry that more imports have sent, the first and the newest are kept. */
const MOST_ORIGINS = 8;

const NEW: Recorded = { verdict: 'new', displaced: [], isChanged: true, orders: 0 };
const NEW_ORDER: Recorded = { ...NEW, orders: 1 };

export const ignored = (verdict: Verdict, isChanged = false): Recorded => ({
  verdict,
  displaced: [],
  isChanged,
  orders: 0,
});

const hasOriginsOf = (a: Sale, b: Sale): boolean =>
  b.origins.every((origin) => a.origins.includes(origin));

function joinedOrigins(earlier: Sale, later: Sale): string[] {
  const all = [...new Set([...earlier.origins, ...later.origins])];
  return all.toSpliced(1, Math.max(0, all.length - MOST_ORIGINS));
}

/** Returns whether `held` has changed. */
function noteOrigins(log: SalesLog, held: Sale, repeat: Sale): boolean {
  if (hasOriginsOf(held, repeat)) return false;
  held.origins = joinedOrigins(held, repeat);
  log.update(held);
  return true;
}

function kindOf(sale: Sale): number {
  if (!hasOrderId(sale)) return PLAIN;
  if (sale.version) return VERSIONED;
  return !sale.totals && sale.lines.every((line) => isSold(sale.type, line)) ? PLAIN : REFUNDED;
}

/** Whether, in every view, earlier entries already count the order as this one would. */
function isOrderCounted({ id, sales, cold }: CustomerRow, sale: Sale): boolean {
  return cold.views.every((view) => {
    const { orders, promotionOrders } = sumsOf(sale, view, id);
    const counts = (earlier: Sale): boolean => {
      const sums = sumsOf(earlier, view, id);
      return earlier.day <= sale.day && sums.orders > 0 && sums.promotionOrders >= promotionOrders;
    };
    return orders === 0 || sales.findInOrder(sale.order, counts) !== undefined;
  });
}

/** The log keeps the `sale` object. */
export function recordSale(customer: CustomerRow, sale: Sale): Recorded {
  const log = customer.sales;
  const twin = sale.id && log.withId(sale.id).find(({ isReplaced }) => !isReplaced);
  if (twin) return recordUnderSameId(customer, sale, twin);
  const latest = log.findInOrder(sale.order);
  sale.orderKind = Math.max(kindOf(sale), latest?.orderKind ?? PLAIN);
  const wasSold = latest !== undefined && isOrderSold(log, sale);
  if (latest && sale.orderKind === VERSIONED) {
    const recorded = recordAmongVersions(log, sale);
    return { ...recorded, orders: Number(isOrderSold(log, sale)) - Number(wasSold) };
  }
  const isAdded =
    sale.layer === OWN &&
    !sale.totals &&
    (!latest || (sale.orderKind === PLAIN && isOrderCounted(customer, sale)));
  if (isAdded) addToTotals(customer, sale, !latest);
  else log.invalidate(sale);
  log.append(sale);
  return !wasSold && isSoldInEffect(sale) ? NEW_ORDER : NEW;
}

function recordUnderSameId(customer: CustomerRow, sale: Sale, twin: Sale): Recorded {
  const log = customer.sales;
  if (twin.type === 'totals') return ignored('summed');
  const contentOf = ({ type, time, order, lines, refunded }: Sale): string =>
    JSON.stringify([type, time, order, lines, refunded]);
  if (contentOf(twin) === contentOf(sale)) return ignored('repeated', noteOrigins(log, twin, sale));
  if (!sale.replaces) return ignored('purchased');
  retire(log, twin);
  const { displaced } = recordSale(customer, sale);
  return { verdict: 'replaced', displaced: [twin, ...displaced], isChanged: true, orders: 0 };
}

function retire(log: SalesLog, sale: Sale): void {
  sale.isReplaced = true;
  log.update(sale);
  log.invalidate(sale);
}

/** Whether `old` could never take effect again, since an undo that removes `later` removes it too. */
function isObsolete(old: Sale, later: Sale): boolean {
  if (!old.version || !later.version || !hasOriginsOf(later, old)) return false;
  const displaced = displacedBy(later, [old]);
  return typeof displaced !== 'string' && displaced.length > 0;
}

function recordAmongVersions(log: SalesLog, sale: Sale): Recorded {
  const all = log.ofOrder(sale.order);
  const held = all.filter(({ isReplaced }) => !isReplaced);
  keepFirstDate(sale, held);
  const outcome = displacedBy(sale, held);
  const [obstacle, displaced] = typeof outcome === 'string' ? [outcome, []] : [undefined, outcome];
  const twin = (obstacle ? [...held, ...all] : displaced).find((each) => isSameContent(each, sale));
  if (twin && displaced.length <= 1) {
    const isChanged = noteRepeat(log, twin, sale, !obstacle);
    return ignored((twin.isReplaced && obstacle) || 'repeated', isChanged);
  }
  if (obstacle && all.some((each) => isObsolete(sale, each))) return ignored(obstacle);

  if (twin) sale.origins = joinedOrigins(twin, sale);
  for (const each of displaced) retire(log, each);
  for (const each of all.filter((old) => old.isReplaced && isObsolete(old, sale))) {
    sale.orderKey ??= each.orderKey;
    log.remove(each);
  }
  // An edit stays in the journeys that the order was in, however late it comes.
  sale.isLate = displaced.find(({ time }) => time === sale.time)?.isLate ?? sale.isLate;
  sale.isReplaced = obstacle !== undefined;
  log.append(sale);
  if (obstacle) return ignored(obstacle, true);
  log.invalidate(sale);
  return {
    verdict: displaced.length > 0 ? 'replaced' : 'new',
    displaced,
    isChanged: true,
    orders: 0,
  };
}

/** A repeat gives the stored version its origin, its date if that is later, and the lines that a migration lacked. */
function noteRepeat(log: SalesLog, twin: Sale, sale: Sale, isLater: boolean): boolean {
  const hasOrigin = noteOrigins(log, twin, sale);
  if (!isLater && !twin.totals && (twin.orderKey || !sale.orderKey)) return hasOrigin;
  if (isLater) Object.assign(twin, { version: sale.version, replaces: sale.replaces });
  twin.orderKey ??= sale.orderKey;
  if (twin.totals) {
    const { orderId, lines, totals, refunded, attributes } = sale;
    Object.assign(twin, { orderId, lines, totals, refunded, attributes });
    log.invalidate(twin);
  }
  log.update(twin);
  return true;
}

const isSoldInEffect = (sale: Sale): boolean => isCounted(sale) && sellsSomething(sale);

const isOrderSold = (log: SalesLog, { order }: Sale): boolean =>
  log.findInOrder(order, isSoldInEffect) !== undefined;
