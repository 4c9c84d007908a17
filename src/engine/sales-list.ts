// A customer's sales as the API lists them: one item per order, and one per sale with no order id.
import { sumOf } from '../base/sum.js';
import type { CustomerRow } from '../customers/customer.js';
import { EVERY_LINE, foldOrder } from '../customers/sales/order.js';
import {
  hasOrderId,
  isCounted,
  type Sale,
  sellsSomething,
  totalsIn,
} from '../customers/sales/sale.js';
import { ordersOf } from '../customers/sales/totals-cache.js';
import { formatDay, formatTime, MS_PER_DAY } from '../events/calendar.js';
import { toUnits } from '../events/decimal.js';
import { type AttributeValue, isSold, type Line } from '../events/event.js';

export interface ListedLine {
  itemId: string | null;
  category: string | null;
  quantity: number;
  amount: number;
}

export interface ListedSale {
  orderId: string | null;
  time: string;
  status: 'placed' | 'cancelled';
  amount: number;
  refunded: number;
  lines: ListedLine[];
}

export interface SalesPage {
  sales: ListedSale[];
  /** The cursor for the next page: a time, and how many sales with that time have been returned. */
  next: string | null;
}

/** An entry of the log, with all that is stored of it. */
export interface ListedEntry extends Pick<ListedSale, 'orderId' | 'time'> {
  type: Sale['type'];
  isInEffect: boolean;
  origins: string[];
  attributes: Record<string, AttributeValue>;
  lines: (ListedLine & { promotion: boolean })[];
}

export interface DailyTotal {
  date: string;
  lines: number;
  amount: number;
  refunded: number;
  categories: Record<string, number>;
}

const listedLine = (line: Line, category = line.category): ListedLine => ({
  itemId: line.itemId ?? null,
  category: category ?? null,
  quantity: toUnits(line.quantity),
  amount: toUnits(line.amount),
});

interface Item {
  first: Sale;
  entries: Sale[];
}

function itemsOf(order: Sale[]): Item[] {
  const single = order.filter(({ type, isReplaced }) => type !== 'totals' && !isReplaced);
  if (!hasOrderId(order[0])) return single.map((first) => ({ first, entries: [first] }));
  const sold = single.filter(sellsSomething);
  const [first] = (sold.length > 0 ? sold : single).toSorted((a, b) => a.time - b.time);
  return first ? [{ first, entries: single }] : [];
}

function listedSale({ first, entries }: Item, customer: CustomerRow): ListedSale {
  const sold = entries.filter(sellsSomething);
  const isCancelled = sold.length > 0 && !sold.some(isCounted);
  const sums = foldOrder(entries, EVERY_LINE, customer.id);
  const shown = isCancelled ? sold : sold.filter(isCounted);
  const lines = shown.flatMap((sale) => sale.lines.filter((line) => isSold(sale.type, line)));
  return {
    orderId: entries.find(({ orderId }) => orderId !== undefined)?.orderId ?? null,
    time: formatTime(first.time),
    status: isCancelled ? 'cancelled' : 'placed',
    amount: toUnits(
      isCancelled ? sumOf(lines, ({ amount }) => amount) : sumOf(sums, ({ spent }) => spent),
    ),
    refunded: toUnits(sumOf(sums, ({ refunded }) => refunded)),
    lines: lines.map((line) => listedLine(line, customer.cold.catalog.categoryOf(line))),
  };
}

/** One page of sales, newest first. Reads only as far back in the log as the page needs. */
export function salesPageOf(customer: CustomerRow, limit: number, cursor?: string): SalesPage {
  const { sales: log } = customer;
  const [before, given] = cursor?.split('.').map(Number) ?? [log.newest, 0];
  const lastDay = Math.floor(before / MS_PER_DAY) + 1;
  let items: Item[] = [];
  for (let days = 8, isAll = false; !isAll && items.length <= given + limit; days *= 4) {
    const firstDay = lastDay - days;
    isAll = firstDay <= log.firstSaleDay;
    items = ordersOf(log, log.between(firstDay, lastDay))
      .flatMap(itemsOf)
      .filter(({ first }) => first.time <= before && first.day >= firstDay);
  }
  // Sales with equal times must sort the same way on every page.
  items
    .reverse()
    .sort(({ first: a }, { first: b }) => b.time - a.time || b.order.hash - a.order.hash);
  const upToEnd = items.slice(0, given + limit);
  const lastTime = upToEnd.at(-1)?.first.time;
  const ties = upToEnd.filter(({ first }) => first.time === lastTime).length;
  return {
    sales: upToEnd.slice(given).map((item) => listedSale(item, customer)),
    next: items.length > upToEnd.length ? `${lastTime}.${ties}` : null,
  };
}

/** In the order of arrival. */
export function entriesOf(all: readonly Sale[]): ListedEntry[] {
  return all
    .filter(({ type }) => type !== 'totals')
    .map((sale) => ({
      type: sale.type,
      orderId: sale.orderId ?? null,
      time: formatTime(sale.time),
      isInEffect: !sale.isReplaced,
      origins: [...sale.origins],
      attributes: Object.fromEntries(
        sale.attributes?.map(([name, value]) => [name || 'customerId', value ?? '']) ?? [],
      ),
      lines: sale.lines.map((line) => ({ ...listedLine(line), promotion: line.promotion })),
    }));
}

/** The days that are stored only as daily totals. */
export function dailyTotalsOf(all: readonly Sale[]): DailyTotal[] {
  return all.flatMap((sale) => {
    const totals = sale.type === 'totals' ? totalsIn(sale, null) : undefined;
    if (!totals || totals.sums.lines + totals.sums.refunded + totals.categories.length === 0)
      return [];
    const { sums, categories } = totals;
    return {
      date: formatDay(sale.day),
      lines: sums.lines,
      amount: toUnits(sums.spent),
      refunded: toUnits(sums.refunded),
      categories: Object.fromEntries(categories.map(({ name, spent }) => [name, toUnits(spent)])),
    };
  });
}
