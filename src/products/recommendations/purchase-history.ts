// Reads from a customer's sales log which items they bought on which days.
import type { CustomerRow } from '../../customers/customer.js';
import { hasOrderId, isCounted, type Sale } from '../../customers/sales/sale.js';
import { isSold, type Line } from '../../events/event.js';

/** Recommendations and signatures look this far back from a customer's last sale. */
export const HISTORY_DAYS = 384;
/** The log is read backwards in steps, and no further step is taken after this many lines. */
const MOST_LINES = 8_000;
const [FIRST_STEP_DAYS, STEP_DAYS] = [6, 42];

/** A purchase is one item on one day. Items are numbers, and the newest purchase is first. */
export interface Purchases {
  items: ArrayLike<number>;
  days: ArrayLike<number>;
}

export interface DatedSales {
  /** The entries in effect, newest first. */
  sales: Sale[];
  lines: number;
}

/** The sales up to and including `lastDay`, and at most `days` before the customer's last one. */
export function recentSalesOf(
  { sales: log }: CustomerRow,
  lastDay: number,
  days = Number.POSITIVE_INFINITY,
): DatedSales {
  const found: DatedSales = { sales: [], lines: 0 };
  let firstDay = log.firstSaleDay;
  let step = FIRST_STEP_DAYS;
  for (let to = lastDay; !log.isEmpty && to >= firstDay && found.lines < MOST_LINES; ) {
    const from = Math.max(firstDay, to - step + 1);
    const sales = log.between(from, to).filter(isCounted);
    for (const sale of sales.sort((a, b) => b.day - a.day)) {
      if (found.sales.push(sale) === 1) firstDay = Math.max(firstDay, sale.day - days + 1);
      found.lines += sale.lines.length;
    }
    to = from - 1;
    step = found.lines < MOST_LINES / 16 ? 4 * step : Math.min(2 * step, STEP_DAYS);
  }
  return found;
}

export function visitSoldLines(
  sales: readonly Sale[],
  visit: (line: Line, day: number) => void,
): void {
  for (const { type, lines, day } of sales)
    for (const line of lines) if (isSold(type, line)) visit(line, day);
}

/** `codeOf` numbers the items. Several lines of one item on one day are one purchase. */
export function purchasesOf(sales: readonly Sale[], codeOf: (itemId: string) => number): Purchases {
  const purchases = { items: [] as number[], days: [] as number[] };
  const ofDay = new Set<number>();
  visitSoldLines(sales, ({ itemId }, day) => {
    if (itemId === undefined) return;
    if (day !== purchases.days[purchases.days.length - 1]) ofDay.clear();
    const item = codeOf(itemId);
    if (ofDay.has(item)) return;
    ofDay.add(item);
    purchases.items.push(item);
    purchases.days.push(day);
  });
  return purchases;
}

/** The purchases up to and including a day. */
export function purchasesUpTo({ items, days }: SampledPurchases, day: number): SampledPurchases {
  const first = days.findIndex((each) => each <= day);
  const start = first < 0 ? days.length : first;
  return { items: items.subarray(start), days: days.subarray(start) };
}

export interface SampledPurchases extends Purchases {
  items: Int32Array;
  days: Int32Array;
}

/** The items for which the customer got all their money back, by item or with the whole order. */
export function returnedItemsOf(sales: readonly Sale[]): Set<string> {
  const byItem = new Map<string, number>();
  const byOrder = new Map<number, number>();
  const add = <Key>(sums: Map<Key, number>, key: Key, amount: number): unknown =>
    sums.set(key, (sums.get(key) ?? 0) + amount);
  for (const sale of sales) {
    if (sale.refunded > 0) add(byOrder, sale.order.hash, sale.refunded);
    for (const line of sale.lines) {
      if (isSold(sale.type, line) || line.amount === 0) continue;
      if (line.itemId !== undefined) add(byItem, line.itemId, Math.abs(line.amount));
      else if (hasOrderId(sale)) add(byOrder, sale.order.hash, Math.abs(line.amount));
    }
  }
  if (byItem.size + byOrder.size === 0) return new Set();
  for (const sale of sales.filter(({ order }) => byOrder.has(order.hash)))
    visitSoldLines([sale], ({ amount }) => add(byOrder, sale.order.hash, -amount));
  for (const sale of sales.filter(({ order }) => (byOrder.get(order.hash) ?? -1) >= 0))
    visitSoldLines([sale], ({ itemId, amount }) => itemId && add(byItem, itemId, amount));
  visitSoldLines(sales, ({ itemId = '', amount }) => {
    if (byItem.has(itemId)) add(byItem, itemId, -amount);
  });
  return new Set([...byItem].filter(([, beyondPaid]) => beyondPaid >= 0).map(([id]) => id));
}
