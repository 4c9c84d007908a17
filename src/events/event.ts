export const EVENT_TYPES = [
  'purchase',
  'refund',
  'view',
  'favorite',
  'cart',
  'profile',
  'erase',
  'order',
  'merge',
  'product',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

export const isSaleType = (type: unknown): boolean =>
  type === 'purchase' || type === 'refund' || type === 'order';

export type AttributeValue = string | number | boolean;

/**
 * One item of an event. `quantity` and `amount` are integer ten-thousandths. It is a class because
 * an object literal would share its V8 hidden class with parsed JSON, and V8 would then migrate
 * each line when it is read.
 */
export class Line {
  constructor(
    public itemId: string | undefined,
    public category: string | undefined,
    public quantity: number,
    public amount: number,
    public promotion: boolean,
  ) {}
}

/** Whether a line of an event of this type is a sale, as opposed to a refund. */
export const isSold = (type: string, { quantity, amount }: Line): boolean =>
  type !== 'refund' && quantity >= 0 && amount >= 0;

/**
 * The fields that identify and rank a version of an order. Money is in the order's own currency, so
 * that exchange rates never affect which version wins.
 */
export interface OrderVersion {
  updatedAt: number;
  isCancelled: boolean;
  refunded: number;
  amount: number;
  /** Whether the version may lack some of the order's lines. Negative lines are then refunds. */
  isPartial: boolean;
  /**
   * Whether the version comes from an analytics tracking call, which knows neither when the order
   * was placed nor whether it has been cancelled.
   */
  isCall?: true;
  /** For a version from a file: when that file was saved. */
  exportedAt: number | undefined;
  /**
   * A hash of the time, currency, lines and attributes. It breaks ties between versions, so that
   * the result does not depend on arrival order.
   */
  digest: number;
}

/** A `chargeback` increases an order's refunded amount, and a `failed refund` decreases it. */
export const PART_KINDS = ['payment', 'chargeback', 'failed refund'] as const;

/** What a source knows of an order beyond one version's contents. */
export interface ShopOrder {
  /** Set if the event is only a part of the order. See engine/order-parts.ts. */
  part?: { id: string; kind: (typeof PART_KINDS)[number] };
  /** For a change-data-capture event: its position in the database's log, or 0 if unknown. */
  logPosition?: number;
  /** Other order ids under which the same sale may be stored. This order replaces them. */
  formerIds?: string[];
}

/**
 * Makes a merge conditional on the previous id. With `unknown`, that id must have no customer. With
 * `carried`, it must have a purchase on the merge's day among the totals migrated by an upgrade.
 */
export type MergeCondition = 'unknown' | 'carried';

/**
 * The current step of a merge or an erasure; see engine/fold-merge.ts. A merge that a user sends
 * starts at `find`.
 */
export type MergeStep = (
  | { step: 'find'; previousId: string; onlyIf?: MergeCondition }
  | { step: 'claim'; person: string; room: number; onlyIf?: MergeCondition; isAwaited?: true }
  | { step: 'hand over'; holdings: unknown[]; trail: string[] }
  | { step: 'finish' }
  | { step: 'unlink' }
  | { step: 'forget order'; ids: number[] }
) & {
  /**
   * Whether an upgrade is merging two spellings of an e-mail address. Such a merge is not
   * announced.
   */
  isUpgrade?: true;
};

/** The time of an event that has none, such as a row of a customer table. */
export const UNDATED = 0;

/** A validated event. An event that was sent without `lines` has exactly one line. */
export interface Event {
  id: string | undefined;
  customerId: string | undefined;
  type: EventType;
  /** Epoch milliseconds. */
  time: number;
  orderId: string | undefined;
  lines: Line[];
  /**
   * On a profile, the customer's attributes. On a product, the product's, including its name and
   * category. A null value removes the attribute. On other events they are not stored as
   * attributes, except for marketing consent, but event filters can read them.
   */
  attributes: [name: string, value: AttributeValue | null][] | undefined;
  /**
   * For a row of a customer table: when its file was saved. This time dates the attributes, but
   * does not advance the stream clock.
   */
  savedAt?: number;
  /** The currency code, in upper case. */
  currency?: string;
  /** For an `order`: its version. The event's lines add up to the version's amount. */
  order?: OrderVersion;
  /** For a sale: the import or the source that it came from. See origin.ts. */
  origin?: string;
  /** How many rows of a file the event was built from, if that is not 1. */
  rows?: number;
  /**
   * Whether the event was sent with `--replace`, and so overrides the sale that is stored under its
   * order id or event id.
   */
  replaces?: true;
  /**
   * For an order from a shop platform or a database: its shop-wide id, which routes it. See
   * engine/order-owners.ts.
   */
  orderKey?: string;
  shopOrder?: ShopOrder;
  /** For a refund: whether lines with no amount take their price from the refunded order. */
  isUnpriced?: true;
  /** Whether another partition has already resolved the event's customer. */
  isAddressed?: true;
  merge?: MergeStep;
  /** Whether the event is part of a load of history, as opposed to a live event. */
  historic?: boolean;
  /** The producer has no more history to send. */
  endsHistory?: boolean;
}

const productOf = ({ type, lines }: Event): string | undefined =>
  type === 'product' ? lines[0].itemId : undefined;

/** The key that decides which partition the event goes to next. */
export const keyOf = (event: Event): string | undefined =>
  event.isAddressed ? event.customerId : (event.orderKey ?? event.customerId ?? productOf(event));

export function newMerge(customerId: string, time: number, merge: MergeStep): Event {
  const none = { id: undefined, orderId: undefined, attributes: undefined };
  return { ...none, customerId, type: 'merge', time, lines: [], merge };
}
