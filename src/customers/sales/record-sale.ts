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
  /** Whether the log has changed. Even a duplicate changes it, if it adds a new origin. */
  isChanged: boolean;
  /**
   * The change in the customer's order count: 1 if the order now counts, -1 if it no longer does.
   */
  orders: number;
}

/** If more imports than this send one entry, it keeps its first origin and the newest others. */
const MAX_ORIGINS = 8;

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
  return all.toSpliced(1, Math.max(0, all.length - MAX_ORIGINS));
}

/** Adds a duplicate's origins to the stored entry. Returns whether that entry changed. */
function noteOrigins(log: SalesLog, stored: Sale, repeat: Sale): boolean {
  if (hasOriginsOf(stored, repeat)) return false;
  stored.origins = joinedOrigins(stored, repeat);
  log.update(stored);
  return true;
}

function kindOf(sale: Sale): number {
  if (!hasOrderId(sale)) return PLAIN;
  if (sale.version) return VERSIONED;
  return !sale.totals && sale.lines.every((line) => isSold(sale.type, line)) ? PLAIN : REFUNDED;
}

/** Whether earlier entries of the order already supply its order count, in every view. */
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

/** The log takes ownership of `sale`, and may modify it. */
export function recordSale(customer: CustomerRow, sale: Sale): Recorded {
  const log = customer.sales;
  const existing = sale.id && log.withId(sale.id).find(({ isReplaced }) => !isReplaced);
  if (existing) return recordUnderSameId(customer, sale, existing);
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

function recordUnderSameId(customer: CustomerRow, sale: Sale, existing: Sale): Recorded {
  const log = customer.sales;
  if (existing.type === 'totals') return ignored('summed');
  const contentOf = ({ type, time, order, lines, refunded }: Sale): string =>
    JSON.stringify([type, time, order, lines, refunded]);
  if (contentOf(existing) === contentOf(sale))
    return ignored('repeated', noteOrigins(log, existing, sale));
  if (!sale.replaces) return ignored('purchased');
  retire(log, existing);
  const { displaced } = recordSale(customer, sale);
  return { verdict: 'replaced', displaced: [existing, ...displaced], isChanged: true, orders: 0 };
}

function retire(log: SalesLog, sale: Sale): void {
  sale.isReplaced = true;
  log.update(sale);
  log.invalidate(sale);
}

/**
 * Whether `old` can never take effect again: `later` replaces it, and any undo that removes `later`
 * also removes `old`.
 */
function isObsolete(old: Sale, later: Sale): boolean {
  if (!old.version || !later.version || !hasOriginsOf(later, old)) return false;
  const displaced = displacedBy(later, [old]);
  return typeof displaced !== 'string' && displaced.length > 0;
}

function recordAmongVersions(log: SalesLog, sale: Sale): Recorded {
  const all = log.ofOrder(sale.order);
  const stored = all.filter(({ isReplaced }) => !isReplaced);
  keepFirstDate(sale, stored);
  const outcome = displacedBy(sale, stored);
  const [obstacle, displaced] = typeof outcome === 'string' ? [outcome, []] : [undefined, outcome];
  const existing = (obstacle ? [...stored, ...all] : displaced).find((each) =>
    isSameContent(each, sale),
  );
  if (existing && displaced.length <= 1) {
    const isChanged = noteRepeat(log, existing, sale, !obstacle);
    return ignored((existing.isReplaced && obstacle) || 'repeated', isChanged);
  }
  if (obstacle && all.some((each) => isObsolete(sale, each))) return ignored(obstacle);

  if (existing) sale.origins = joinedOrigins(existing, sale);
  for (const each of displaced) retire(log, each);
  for (const each of all.filter((old) => old.isReplaced && isObsolete(old, sale))) {
    sale.orderKey ??= each.orderKey;
    log.remove(each);
  }
  // An edit inherits `isLate`, so it stays in the order's journeys however late it arrives.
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

/**
 * Updates a stored version from a duplicate: adds its origin, takes its `updatedAt` if that is
 * later, and fills in the lines that a migrated order lacks. Returns whether anything changed.
 */
function noteRepeat(log: SalesLog, existing: Sale, sale: Sale, isLater: boolean): boolean {
  const hasOrigin = noteOrigins(log, existing, sale);
  if (!isLater && !existing.totals && (existing.orderKey || !sale.orderKey)) return hasOrigin;
  if (isLater) Object.assign(existing, { version: sale.version, replaces: sale.replaces });
  existing.orderKey ??= sale.orderKey;
  if (existing.totals) {
    const { orderId, lines, totals, refunded, attributes } = sale;
    Object.assign(existing, { orderId, lines, totals, refunded, attributes });
    log.invalidate(existing);
  }
  log.update(existing);
  return true;
}

const isSoldInEffect = (sale: Sale): boolean => isCounted(sale) && sellsSomething(sale);

const isOrderSold = (log: SalesLog, { order }: Sale): boolean =>
  log.findInOrder(order, isSoldInEffect) !== undefined;
