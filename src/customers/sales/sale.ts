// One entry of a customer's sales log: a purchase, a refund, a version of an order, or totals.
import { type Fingerprint, mix } from '../../base/hashing.js';
import { type Event, isSold, type Line, type OrderVersion } from '../../events/event.js';
import { EVENTS_ORIGIN } from '../../events/origin.js';
import type { LedgerDay } from '../ledger-day.js';

export const SALE_TYPES = ['purchase', 'refund', 'order', 'totals'] as const;

/**
 * The layers of the log. Ordinary sales are `OWN`. Formats 1 and 2 kept only daily totals, which a
 * migration stores as `CARRIED`. If an import brings the same sales again, they are stored as
 * `RESENT`. For each day, only one of `CARRIED` and `RESENT` counts.
 */
export const [OWN, CARRIED, RESENT] = [0, 1, 2];
export const LAYERS = 3;

/** The kinds of order: only purchases, purchases with refunds, or an order with versions. */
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
  /** The fingerprint of the order id, or `orderOfDay`. Entries that share it form one order. */
  order: Fingerprint;
  orderId: string | undefined;
  /** The fingerprint of the event id. */
  id: Fingerprint | undefined;
  orderKey: string | undefined;
  /**
   * The imports and sources that sent the entry. It is removed only when all of them are undone.
   */
  origins: readonly string[];
  /** Only the attributes that an event filter reads are stored. */
  attributes: Event['attributes'];
  /** Amounts are in the base currency. */
  lines: Line[];
  /** Set instead of `lines`, for sales from before a migration or older than `sales.keepDays`. */
  totals: Totals[] | undefined;
  version: OrderVersion | undefined;
  /** The version's `refunded`, in the base currency. */
  refunded: number;
  /** For a partial version whose lines were not stored: the result of `keysOf` on those lines. */
  keys: number[] | undefined;
  layer: number;
  /** `PLAIN`, `REFUNDED` or `VERSIONED`: the order's kind, counting this entry and earlier ones. */
  orderKind: number;
  /** Whether it came too late to be a step of a journey. */
  isLate: boolean;
  /** For a refund: whether its lines without an amount take their prices from the order. */
  isUnpriced: boolean;
  /** Whether it was sent with `--replace`. */
  replaces: boolean;
  /** Whether another entry has superseded this one. It is kept in case that entry is undone. */
  isReplaced: boolean;
  /** The page that holds it, or `TAIL`. This is not stored. */
  page: number;
}

export const TAIL = -1;

/** Selects the lines that count toward one set of totals. */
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

/** The `order` of sales with no order id, which count as one order per day. */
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

/** Whether the entry sold anything, even if that was cancelled. If not, it holds only refunds. */
export function sellsSomething(sale: Sale): boolean {
  const { type, version, lines, totals } = sale;
  if (version && !version.isPartial) return true;
  if (!totals) return lines.some((line) => isSold(type, line));
  // In the id-only trace of a summed order, a sale has totals and a refund has none.
  if (!version && hasOrderId(sale)) return totals.length > 0;
  return version?.isCancelled || totals.some(({ sums }) => sums.orders > 0);
}

/** Calls `add` with the entry's spend on each category, in one view. */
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
