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

/** What format 2 had added for an order: of the whole version's refund and those that came apart, the greater. */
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

/** Collects one customer's old totals. The days and categories include what the versions added. */
export class CarriedSales {
  readonly #days = new Map<number, Sale>();
  readonly #orders: Sale[] = [];
  readonly #categories = totalsOn(0, CARRIED, ORIGINS);

  /** Orders are counted by `addOrderId` and `addOrder`, so that one which two ids share counts once. */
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

  /** For the versions of one order that were in effect. */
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
      // Its items are in the journeys that are carried over.
      this.#orders.push({ ...entry, version, keys, totals, origins: ORIGINS, isLate: true });
    }
    for (const { filter, change, categories } of countedShares(versions)) {
      this.addDay(filter, change, -1);
      for (const { name, spent } of categories) this.addCategory(filter, name, -spent);
    }
  }

  /** In the order of their days. Spend by category has no date, so it stands with the last day. */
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
