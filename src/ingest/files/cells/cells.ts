import type { EventType } from '../../../events/event.js';
import { meansMissing } from '../../../events/placeholder-ids.js';
import { normalise } from '../layout/roles.js';

/** How pandas writes a missing time. */
const NOT_A_TIME = /^nat$/i;

/** `skip` is for what analytics tools log besides: it is no fault, and tells nothing. */
export type TypeMeaning = Exclude<EventType, 'profile' | 'erase' | 'order' | 'merge'> | 'skip';

const TYPE_WORDS: Record<TypeMeaning, string> = {
  purchase: `purchase purchased buy bought sale sold order ordered transaction payment paid charge
    invoice salesreceipt    ordercompleted completedorder placedorder orderplaced orderedproduct checkoutcompleted`,
  refund:
    'refund refunded return returned orderrefunded refundedorder creditnote creditmemo refundreceipt chargeback',
  view: `view viewed pv pageview viewitem itemview productview productviewed viewedproduct
    viewproduct viewcontent detail click clicked productclicked`,
  favorite: `favorite favourite favorited favourited fav wishlist addtowishlist addedtowishlist
    productaddedtowishlist like collect`,
  cart: `cart addtocart addedtocart addcart cartadd productadded productaddedtocart basket
    addtobasket addtobag`,
  skip: `removefromcart productremoved viewcart cartviewed begincheckout checkoutstarted
    startedcheckout addpaymentinfo addshippinginfo viewitemlist selectitem viewpromotion
    selectpromotion sessionstart firstvisit userengagement scroll search login signup`,
};

/** The meaning of each usual word for a type of event, and of the user's own. */
export function typeWords(
  own: Record<string, TypeMeaning>,
): (cell: string) => TypeMeaning | undefined {
  const usual = Object.entries(TYPE_WORDS).flatMap(([type, words]) =>
    words.split(/\s+/).map((word) => [word, type as TypeMeaning] as const),
  );
  const all = new Map([...usual, ...Object.entries(own)].map(([k, type]) => [normalise(k), type]));
  return (cell) => all.get(cell) ?? all.get(normalise(cell));
}

export function isBlank(cell: string): boolean {
  // Most cells start with a digit, and need no second look.
  const first = cell.charCodeAt(0);
  return (
    cell === '' ||
    (!(first >= 48 && first <= 57) &&
      cell.length <= 9 &&
      (meansMissing(cell) || NOT_A_TIME.test(cell)))
  );
}

/** Not 12.000, which may be twelve thousand. */
const ZERO_FRACTION = /^(?!\d{1,3}[.,]000$)\d+[.,]0+$/;

const isUnseen = (code: number): boolean => code === 0 || (code >= 0x200b && code <= 0x200f);

/** V8 keeps a longer substring as a view, and with it the whole chunk of the file. */
export function detached(text: string): string {
  return text.length < 13 ? text : ` ${text}`.slice(1);
}

export function readId(written: string): string {
  // Padding that cannot be seen would make two customers of one.
  const isPadded =
    isUnseen(written.charCodeAt(0)) || isUnseen(written.charCodeAt(written.length - 1));
  const cell = isPadded ? written.replace(/[\0\u200b-\u200f]/g, '').trim() : written;
  // A numeric column with gaps is saved by pandas as 12346.0.
  if (cell.endsWith('0') && ZERO_FRACTION.test(cell)) return detached(cell.replace(/\D.*/, ''));
  // Exports keep a spreadsheet off their zeros with ="007" or '007.
  const isGuarded = cell[0] === '=' || cell[0] === "'";
  return detached(isGuarded ? cell.replace(/^="(.+)"$|^'(\+?\d+)$/, '$1$2') : cell);
}

/** Whether a spreadsheet has rounded this id, as in `1.23E+15`. */
export function isRuinedId(cell: string): boolean {
  return cell.length > 4 && /^\d(?:[.,]\d+e\+?|e\+)\d\d$/i.test(cell);
}

export function readFlag(cell: string): boolean | undefined {
  if (/^(1|1\.0|true|yes|y|t|x|wahr|ja|vrai|oui)$/i.test(cell)) return true;
  return isBlank(cell) || /^(0|0\.0|false|no|n|f|falsch|nein|faux|non)$/i.test(cell)
    ? false
    : undefined;
}
