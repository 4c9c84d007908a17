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
 * One item of an event. `quantity` and `amount` are integer ten-thousandths. It is a class because an
 * object literal would share its shape with parsed JSON, and V8 then converts each line as it is read.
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

/** Whether a line of such an event is sold, and not refunded. */
export const isSold = (type: string, { quantity, amount }: Line): boolean =>
  type !== 'refund' && quantity >= 0 && amount >= 0;

/** Which version of an order this is. Money is in the order's own currency, so that no exchange rate decides. */
export interface OrderVersion {
  updatedAt: number;
  isCancelled: boolean;
  refunded: number;
  amount: number;
  /** Whether it may lack some of the order's lines. Its negative lines are then refunds. */
  isPartial: boolean;
  /** Whether it is a tracking call, which knows neither when the order was placed nor whether it has been cancelled. */
  isCall?: true;
  /** If it is from a file, when that file was saved. */
  exportedAt: number | undefined;
  /** A hash of its time, currency, lines and attributes. It breaks ties, so that arrival order does not. */
  digest: number;
}

/** A `chargeback` adds to what a payment's order has been refunded, and a `failed refund` takes from it. */
export const PART_KINDS = ['payment', 'chargeback', 'failed refund'] as const;

/** What a source knows of an order beyond one version's contents. */
export interface ShopOrder {
  /** If the event is only a part of the order. See engine/order-parts.ts. */
  part?: { id: string; kind: (typeof PART_KINDS)[number] };
  /** If it is a change of a database's row: its position in the database's log, or 0 if that is unknown. */
  logPosition?: number;
  /** Other order ids under which the same sale may be stored. It replaces those orders. */
  formerIds?: string[];
}

/** What the previous id must be for a merge to be made: unknown, or a buyer on the merge's day before an upgrade. */
export type MergeCondition = 'unknown' | 'carried';

/** How far a merge or an erasure has come; see engine/fold-merge.ts. A merge from outside is at `find`. */
export type MergeStep = (
  | { step: 'find'; previousId: string; onlyIf?: MergeCondition }
  | { step: 'claim'; person: string; room: number; onlyIf?: MergeCondition; isAwaited?: true }
  | { step: 'hand over'; holdings: unknown[]; trail: string[] }
  | { step: 'finish' }
  | { step: 'unlink' }
  | { step: 'forget order'; ids: number[] }
) & {
  /** Whether an upgrade is joining two spellings of an e-mail address. Nothing of that is announced. */
  isUpgrade?: true;
};

/** The time of an event that has none, such as a row of a customer table. */
export const UNDATED = 0;

/** A validated event. One sent without `lines` has exactly one. */
export interface Event {
  id: string | undefined;
  customerId: string | undefined;
  type: EventType;
  /** Epoch milliseconds. */
  time: number;
  orderId: string | undefined;
  lines: Line[];
  /** A profile's are the customer's and a product's are its own, with its name and category among them. Null removes one. Any other event's are seen by event filters alone. */
  attributes: [name: string, value: AttributeValue | null][] | undefined;
  /** Of a row of a customer table: when its file was saved. It dates the attributes, and moves no clock. */
  savedAt?: number;
  /** In upper case. */
  currency?: string;
  /** Of an `order`, whose lines add up to its amount. */
  order?: OrderVersion;
  /** Of a sale: the import or the source that it came from. See origin.ts. */
  origin?: string;
  /** How many rows of a file it stands for, if that is not 1. */
  rows?: number;
  /** Whether it replaces what is stored under its order id or its event id, whichever is later. */
  replaces?: true;
  /** Of an order from a shop platform or a database: its id in the whole shop. See engine/order-owners.ts. */
  orderKey?: string;
  shopOrder?: ShopOrder;
  /** Of a refund: whether its lines without an amount are worth what was paid for them in the order. */
  isUnpriced?: true;
  /** Whether another partition has already decided whose event it is. */
  isAddressed?: true;
  merge?: MergeStep;
  /** History, not news. */
  historic?: boolean;
  /** The producer has no more history to send. */
  endsHistory?: boolean;
}

const productOf = ({ type, lines }: Event): string | undefined =>
  type === 'product' ? lines[0].itemId : undefined;

/** What decides the partition that an event goes to next. */
export const keyOf = (event: Event): string | undefined =>
  event.isAddressed ? event.customerId : (event.orderKey ?? event.customerId ?? productOf(event));

export function newMerge(customerId: string, time: number, merge: MergeStep): Event {
  const none = { id: undefined, orderId: undefined, attributes: undefined };
  return { ...none, customerId, type: 'merge', time, lines: [], merge };
}
