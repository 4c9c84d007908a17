// One entry of a customer's sales log: a purchase, a refund, a version of an order, or totals.
import { type Fingerprint, mix } from '../../base/hashing.js';
import { type Event, isSold, type Line, type OrderVersion } from '../../events/event.js';
import { EVENTS_ORIGIN } from '../../events/origin.js';
import type { LedgerDay } from '../ledger-day.js';

export const SALE_TYPES = ['purchase', 'refund', 'order', 'totals'] as const;

/**
 * Formats 1 and 2 kept only daily totals, which a migration stores in the `CARRIED` layer. An import
 * may bring the same sales again, as the `RESENT` layer. Of these two layers only one counts for a day.
 */
export const [OWN, CARRIED, RESENT] = [0, 1, 2];
export const LAYERS = 3;

/** What an order has had so far: only sold lines of purchases, refunds too, or versions. */
export const [PLAIN, REFUNDED, VERSIONED] = [0, 1, 2];

export interface Category {
  name: string;
  spent: number;
}

/** What an entry without lines adds to one view. */
export interface Totals {
  filter: View['filter'];
  sums: LedgerDay;
  categories: Category[];
}

export interface Sale {
  type: (typeof SALE_TYPES)[number];
  time: number;
  /** In the shop's time zone. */
  day: number;
  /** The fingerprint of the order id, or `orderOfDay`. Entries with the same one are one order. */
  order: Fingerprint;
  orderId: string | undefined;
  /** The fingerprint of the event id. */
  id: Fingerprint | undefined;
  orderKey: string | undefined;
  /** The imports and sources that have sent it. It stays until all of them are undone. */
  origins: readonly string[];
  /** Only those that an event filter reads. */
  attributes: Event['attributes'];
  /** Amounts are in the base currency. */
  lines: Line[];
  /** In the place of lines, for sales from before a migration or beyond `sales.keepDays`. */
  totals: Totals[] | undefined;
  version: OrderVersion | undefined;
  /** The version's `refunded`, in the base currency. */
  refunded: number;
  /** For a partial version without lines, what `keysOf` would have found. */
  keys: number[] | undefined;
  layer: number;
  /** `PLAIN`, `REFUNDED` or `VERSIONED`, of this entry and the earlier ones of its order. */
  orderKind: number;
  /** Whether it came too late to be a step of a journey. */
  isLate: boolean;
  /** For a refund: whether its lines without an amount take their prices from the order. */
  isUnpriced: boolean;
  /** Whether it was sent with `--replace`. */
  replaces: boolean;
  /** Whether another entry is in effect in its place. It is kept in case that one is undone. */
  isReplaced: boolean;
  /** The page that holds it, or `TAIL`. This is not stored. */
  page: number;
}

export const TAIL = -1;

/** The lines that one set of totals is made of. */
export interface View {
  /** A segmentation's event filter, or null for the customer's own totals. */
  filter: string | null;
  /** Undefined if every line passes. */
  passes: ((sale: Sale, line: Line, customerId: string) => boolean) | undefined;
  /** Undefined if the view keeps no spend by category. */
  categoryOf: ((line: Line) => string | undefined) | undefined;
  /** Only for a condition on products: whether any of a new sale's lines meets it. */
  hasProductIn: ((lines: readonly Line[]) => boolean) | undefined;
}

/** Purchases without an order id make one order a day. */
export const orderOfDay = (day: number): Fingerprint => ({ hash: mix(day) | 0, check: 0 });

export const hasOrderId = ({ order }: Sale): boolean => order.check !== 0;

const FROM_EVENTS = [EVENTS_ORIGIN];

export function newSale(
  type: Sale['type'],
  time: number,
  day: number,
  order = orderOfDay(day),
): Sale {
  return {
    type,
    time,
    day,
    order,
    orderId: undefined,
    id: undefined,
    orderKey: undefined,
    origins: FROM_EVENTS,
    attributes: undefined,
    lines: [],
    totals: undefined,
    version: undefined,
    refunded: 0,
    keys: undefined,
    layer: OWN,
    orderKind: PLAIN,
    isLate: false,
    isUnpriced: false,
    replaces: false,
    isReplaced: false,
    page: TAIL,
  };
}

export const isCounted = (sale: Sale): boolean => !sale.isReplaced && !sale.version?.isCancelled;

export const totalsIn = ({ totals }: Sale, filter: View['filter']): Totals | undefined =>
  totals?.find((each) => each.filter === filter);

/** Whether something was sold in it, even if that is cancelled. Otherwise it holds only refunds. */
export function sellsSomething(sale: Sale): boolean {
  const { type, version, lines, totals } = sale;
  if (version && !version.isPartial) return true;
  if (!totals) return lines.some((line) => isSold(type, line));
  // Of a summed order with an id, only the trace of a sale has totals.
  if (!version && hasOrderId(sale)) return totals.length > 0;
  return version?.isCancelled || totals.some(({ sums }) => sums.orders > 0);
}

/** Shows `add` what the entry has spent on each category, in one view. */
export function visitCategories(
  sale: Sale,
  { filter, passes, categoryOf }: View,
  customerId: string,
  add: (name: string, spent: number) => void,
): void {
  if (!categoryOf || !isCounted(sale)) return;
  if (sale.totals)
    for (const { name, spent } of totalsIn(sale, filter)?.categories ?? []) add(name, spent);
  for (const line of sale.lines) {
    const category = isSold(sale.type, line) ? categoryOf(line) : undefined;
    if (category !== undefined && (passes?.(sale, line, customerId) ?? true))
      add(category, line.amount);
  }
}
