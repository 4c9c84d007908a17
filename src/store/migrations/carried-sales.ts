// Formats 1 and 2 kept daily totals, the fingerprints of purchases' order ids, and, in format 2, what
// each version of an order added. These become entries of the sales log that have totals and no lines.
import type { Fingerprint } from '../../base/hashing.js';
import { sumOf } from '../../base/sum.js';
import { type LedgerDay, SUM_FIELDS } from '../../customers/ledger-day.js';
import { addSpend, totalsFor, totalsOn } from '../../customers/sales/rewrite-log.js';
import {
  CARRIED,
  type Category,
  newSale,
  type Sale,
  type View,
} from '../../customers/sales/sale.js';
import type { OrderVersion } from '../../events/event.js';

/** No import or source has this origin, so nothing that was carried over can be undone. */
const ORIGINS = ['upgrade'];

/** What a version of an order added to the totals of one view. */
export interface OldShare {
  filter: View['filter'];
  change: LedgerDay;
  categories: Category[];
}

export interface OldVersion {
  version: OrderVersion;
  time: number;
  keys: number[];
  /** The sum of a partial version's negative lines. */
  refundedLines: number;
  shares: OldShare[];
}

/**
 * The amounts that format 2 had counted for an order. If the order had both a refund in its whole
 * version and separate refund rows, only the greater was counted.
 */
function countedShares(versions: readonly OldVersion[]): OldShare[] {
  const whole = versions.find(({ version }) => !version.isPartial);
  const parts = versions.filter((each) => each !== whole);
  const apart = sumOf(parts, ({ refundedLines }) => refundedLines);
  if (whole && (whole.version.isCancelled || whole.version.refunded >= apart)) return whole.shares;
  const unrefunded = whole?.shares.map((share) => ({
    ...share,
    change: { ...share.change, refunded: 0 },
  }));
  return [...(unrefunded ?? []), ...parts.flatMap(({ shares }) => shares)];
}

/**
 * Collects one customer's old totals. The input days and categories include the order versions'
 * amounts, which `addOrder` subtracts again.
 */
export class CarriedSales {
  readonly #days = new Map<number, Sale>();
  readonly #orders: Sale[] = [];
  readonly #categories = totalsOn(0, CARRIED, ORIGINS);

  /**
   * Adds a day's totals except its order counts. `addOrderId` and `addOrder` count the orders, so
   * that an order which two merged ids share counts once.
   */
  addDay(filter: View['filter'], day: LedgerDay, sign = 1): void {
    const entry = this.#days.get(day.day) ?? totalsOn(day.day, CARRIED, ORIGINS);
    this.#days.set(day.day, entry);
    const { sums } = totalsFor(entry, filter);
    for (const field of SUM_FIELDS) sums[field] += sign * day[field];
    sums.orders = sums.promotionOrders = 0;
  }

  addCategory(filter: View['filter'], name: string, spent: number): void {
    addSpend(totalsFor(this.#categories, filter), name, spent);
  }

  addOrderId(filter: View['filter'], order: Fingerprint, day: number, promotion: boolean): void {
    const entry = {
      ...totalsOn(day, CARRIED, ORIGINS),
      order: { hash: order.hash, check: order.check },
    };
    Object.assign(totalsFor(entry, filter).sums, { orders: 1, promotionOrders: Number(promotion) });
    this.#orders.push(entry);
  }

  /** Adds one order, given the versions of it that were in effect. */
  addOrder(
    { hash, check }: Fingerprint,
    versions: readonly OldVersion[],
    dayOf: (time: number) => number,
  ): void {
    for (const { version, time, keys, shares } of versions) {
      const totals = shares.map(({ filter, change, categories }) => ({
        filter,
        sums: change,
        categories,
      }));
      const entry = newSale('order', time, shares[0]?.change.day ?? dayOf(time), { hash, check });
      // `isLate` keeps the order out of journeys, because the carried journeys have its items
      // already.
      this.#orders.push({ ...entry, version, keys, totals, origins: ORIGINS, isLate: true });
    }
    for (const { filter, change, categories } of countedShares(versions)) {
      this.addDay(filter, change, -1);
      for (const { name, spent } of categories) this.addCategory(filter, name, -spent);
    }
  }

  /**
   * The log entries, sorted by day. Spend by category has no date, so it is put on the last day.
   */
  entries(): Sale[] {
    const hasSums = ({ totals = [] }: Sale): boolean =>
      totals.some(({ sums }) => SUM_FIELDS.some((field) => sums[field] !== 0));
    const days = [...this.#days.values()].filter(hasSums).sort((a, b) => a.day - b.day);
    for (const { filter, categories } of this.#categories.totals ?? []) {
      const spent = categories.filter((each) => each.spent !== 0);
      if (spent.length > 0 && days.length === 0) days.push(totalsOn(0, CARRIED, ORIGINS));
      if (spent.length > 0) totalsFor(days[days.length - 1], filter).categories = spent;
    }
    return [...days, ...this.#orders].sort((a, b) => a.day - b.day);
  }
}
