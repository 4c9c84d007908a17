// The words of one language. Each value is a list with commas between its words or phrases, in which
// letter case, accents and spacing do not matter. All languages are in use at once, since exports mix
// them, so a table leaves out the words that another has already.
import type { EventType } from '../../../events/event.js';

/** What a word in a header stands for. `layout/usual-names.ts` says which of these together name a role. */
export type Term =
  // Who.
  | ('person' | 'account' | 'card' | 'unique' | 'login' | 'name' | 'fullName' | 'billing')
  | ('email' | 'phone' | 'sender' | 'recipient' | 'id' | 'number')
  // What.
  | ('order' | 'sale' | 'invoice' | 'transaction' | 'payment' | 'event' | 'action' | 'visit')
  | ('item' | 'line' | 'sku' | 'barcode' | 'description' | 'category' | 'department')
  // When.
  | ('instant' | 'date' | 'day' | 'clock' | 'at' | 'zone')
  | ('placed' | 'created' | 'paid' | 'updated')
  // How much. `shipping` is any charge on top of the goods, and `inclusive` says that tax is included.
  | ('quantity' | 'count' | 'price' | 'unit' | 'list' | 'amount' | 'revenue' | 'total' | 'grand')
  | (
      | 'subtotal'
      | 'net'
      | 'gross'
      | 'inclusive'
      | 'tax'
      | 'shipping'
      | 'fee'
      | 'discount'
      | 'rate'
      | 'cost'
    )
  // What became of it. `state` may also be a part of a country.
  | ('refund' | 'cancelled' | 'currency' | 'type' | 'status' | 'state' | 'financial' | 'promotion')
  // Numbers that are not what a customer paid, and dates that are not of a sale.
  | ('otherMoney' | 'otherDate')
  // Words that add nothing: `of` between two others, and `filler` anywhere.
  | ('of' | 'filler');

/** `cancelled` is any order that is no sale, and `refunded` one that has been paid back in full. */
export type StatusMeaning = 'placed' | 'cancelled' | 'refunded';

/** `skip` is for rows that are no sale and no browsing, such as a payout or a scroll. */
export type TypeMeaning =
  Exclude<EventType, 'profile' | 'erase' | 'order' | 'merge' | 'product'> | 'skip';

export interface Language {
  /** For the names of months. */
  code: string;
  headers: Partial<Record<Term, string>>;
  /** In a longer status, a word of `partly` leaves the order placed. One of `unsure`, or a leading one of `not`, leaves its meaning open. */
  statuses: Record<StatusMeaning | 'partly' | 'unsure' | 'not', string>;
  types: Partial<Record<TypeMeaning, string>>;
  flags: Record<'yes' | 'no', string>;
}
