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
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

export type AttributeValue = string | number | boolean;

/** One item of an event. `quantity` and `amount` are integer ten-thousandths. */
export interface Line {
  itemId: string | undefined;
  category: string | undefined;
  quantity: number;
  amount: number;
  promotion: boolean;
}

/** Which version of an order this is. Money is in the order's own currency, so that no rate decides. */
export interface OrderVersion {
  updatedAt: number;
  isCancelled: boolean;
  refunded: number;
  amount: number;
  /** Whether it may lack some of the order's lines. Its own may then be refunds, which add up to `refundedLines`. */
  isPartial: boolean;
  refundedLines: number;
  /** If it is from a file, that file's own time. */
  exportedAt: number | undefined;
  /** Of all else that it says. It settles a tie, which the order of arrival must not. */
  digest: number;
}

/** What the previous id must be, for a merge to be made: nobody's, or one that has bought under this order id. */
export interface MergeCondition {
  isUnknown?: true;
  hasOrder?: string;
}

/** How far a merge has come; see engine/fold-merge.ts. One from outside is at `find`. */
export type MergeStep =
  | { step: 'find'; previousId: string; onlyIf?: MergeCondition }
  | { step: 'claim'; person: string; room: number; onlyIf?: MergeCondition; isAwaited?: true }
  | { step: 'hand over'; holdings: unknown[]; trail: string[] }
  | { step: 'finish' }
  | { step: 'unlink' };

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
  /** A profile's are the customer's, and null removes one. Any other event's are seen by event filters alone. */
  attributes: [name: string, value: AttributeValue | null][] | undefined;
  /** Of a row of a customer table: when its file was saved. It dates the attributes, and moves no clock. */
  savedAt?: number;
  /** In upper case. */
  currency?: string;
  /** Of an `order`, whose lines add up to its amount. */
  order?: OrderVersion;
  /** Another id under which purchases may have counted this order. */
  formerOrderId?: string;
  merge?: MergeStep;
  /** History, not news. */
  historic?: boolean;
  /** The producer has no more history to send. */
  endsHistory?: boolean;
}

export function newMerge(customerId: string, time: number, merge: MergeStep): Event {
  const none = { id: undefined, orderId: undefined, attributes: undefined };
  return { ...none, customerId, type: 'merge', time, lines: [], merge };
}
