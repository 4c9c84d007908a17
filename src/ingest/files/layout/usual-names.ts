// Which headers name which role. A header is split into known words of any language, and the set of
// their terms is looked up here, so "Order Date", "date_of_order", "Bestelldatum" and "订单日期" are one name.
import { remembering } from '../../../base/remembering.js';
import type { Term } from '../words/language.js';
import { Lexicon } from '../words/lexicon.js';
import { ALL_ROLES, type AnyRole, ROLES, type Role } from './roles.js';

const DEAL = 'order|sale|invoice|transaction';
const OF_LINE = 'order|invoice? line item?';

/**
 * For each role its names, the best first. In a name, `|` is a choice, and `?` makes a term optional.
 * Equally good names have a comma between them.
 */
const USUAL_NAMES: Record<AnyRole, string[]> = {
  customer: [
    'person unique id',
    'person id|number',
    'person, account id|number',
    // WooCommerce leaves the account's address empty for a guest.
    'billing email',
    'person|account|sender? email',
    'person? login',
    'person name|fullName',
    'billing name|fullName, fullName',
    'card id',
  ],
  time: [
    `${DEAL}|event|visit instant, order sale instant`,
    'order sale? date clock?',
    `${DEAL}|event|visit date clock?`,
    'instant, date clock?, event|placed at, order? placed date, order placed at|clock?',
    `${DEAL}|event|visit clock`,
    `${DEAL}? created at|date|clock|instant?, ${DEAL}? created date clock`,
    'clock, day, visit at, paid at, order? paid|payment date|clock|instant',
  ],
  timeOfDay: [`${DEAL}|event? clock`],
  order: [
    'order id',
    'order sale? number?, order name',
    'invoice|sale id|number, invoice, order sale id',
    'transaction id|number?',
    'payment id|number',
  ],
  item: [
    'item id|number',
    'line? item? sku id|number?',
    'barcode',
    `item name?, ${OF_LINE} item name?`,
    'item description',
  ],
  category: [
    'item? category name?',
    'item? category id',
    'item? category number',
    'department id|name?, sku|sale category',
  ],
  quantity: [
    `order|item|sale|net? quantity placed?, ${OF_LINE} quantity placed?`,
    'count, total quantity',
  ],
  price: [
    `item? unit price|amount inclusive?, item price inclusive?, line item price, ${OF_LINE} unit price`,
    'sale? price inclusive?',
    'list price',
  ],
  amount: [
    `${OF_LINE} total|amount|revenue, ${OF_LINE} total amount|price, item total amount|price?, item amount|revenue, line price`,
    'net revenue',
    'person? paid total|amount|price, person? paid total amount|price, person paid, total|amount inclusive tax?, total amount|price inclusive tax?',
    'sale|transaction|payment? amount|revenue',
    'order price, total amount|price|revenue|sale|payment|transaction?, total sale|payment|transaction amount',
    'gross amount|revenue|total?, gross transaction|total amount',
    'net amount|total?, net total amount',
    `subtotal, ${OF_LINE} subtotal, item subtotal`,
  ],
  orderTotal: [
    'grand total|amount, order|invoice paid total|amount, order|invoice total|amount inclusive tax?, order paid|grand total amount?',
    'order|invoice total amount|price?, order|invoice amount, order|invoice gross total|amount',
  ],
  currency: [`${DEAL}|payment? currency number?`],
  type: ['event type|name?', 'transaction|invoice|sale|action? type, action'],
  promotion: ['at? promotion'],
  status: [
    'financial status',
    'order|sale|invoice status|state',
    'payment|transaction status|state',
    'status, state',
  ],
  cancelled: ['order? cancelled at|date|clock', 'cancelled'],
  refunded: ['order|item? refund amount|total, refund total amount', 'refund'],
  discount: [
    'order|total? discount amount|total',
    `order|total|item? discount amount|total|rate?, ${OF_LINE} discount amount|total|rate?`,
  ],
  updated: ['order? updated at|date|clock?'],
  // Only a platform's layout, or the user, says that an address stands in for a missing customer id.
  email: [],
  phone: ['person|account? phone number?', 'billing phone'],
  tax: ['item|line|sale? tax amount|total?'],
  shipping: ['shipping amount|total|price|fee|cost?'],
  payee: ['recipient email'],
  timeZone: ['zone'],
};

const keyOf = (terms: readonly string[]): string => [...new Set(terms)].sort().join(' ');

/** Every set of terms that a name allows. */
function keysOf(name: string): string[] {
  let sets: string[][] = [[]];
  for (const part of name.split(' ')) {
    const longer = part
      .replace('?', '')
      .split('|')
      .flatMap((term) => sets.map((set) => [...set, term]));
    sets = part.endsWith('?') ? [...sets, ...longer] : longer;
  }
  return sets.map(keyOf);
}

/** By role, and then by set of terms. A set that several names allow has the best of their ranks. */
const RANKS = new Map(
  ALL_ROLES.map((role) => {
    const ranked = USUAL_NAMES[role].flatMap((names, rank) =>
      names.split(', ').flatMap((name) => keysOf(name).map((key) => [key, rank] as const)),
    );
    return [role, new Map(ranked.reverse())];
  }),
);

const TERMS = new Lexicon((language) => language.headers, true);
const UNIT =
  /[ _(](usd|eur|gbp|brl|cad|aud|inr|chf|jpy|idr|mxn|pln|vnd|krw|cny|ars|clp|cop|myr|php|sgd|thb|nzd|zar|sek|dkk|nok|aed|rub)\)?$|(\p{Sc})\)?$/iu;
const BRACKETS = /[(（[]([^)）\]]*)[)）\]]/g;

/** The currency that a header names, as "Total (EUR)" and "amount_usd" do. */
export const currencyIn = (header: string): string | undefined => {
  const [, code, sign] = UNIT.exec(header) ?? [];
  return code ?? sign;
};

const termsIn = remembering((header) => TERMS.within(header));

/** Whether any word of a header is of one of these terms. */
export const mentions = (header: string, ...terms: Term[]): boolean =>
  terms.some((term) => termsIn(header).has(term));

const keysIn = (header: string): string[] =>
  TERMS.readings(header)
    .filter((terms) => terms[0] !== 'of' && terms.at(-1) !== 'of')
    .map((terms) => keyOf(terms.filter((term) => term !== 'of' && term !== 'filler')));

/** Whether a header is these terms and no others. */
export const consistsOf = (header: string, name: string): boolean =>
  keysOf(name).some((key) => keysIn(header).includes(key));

function ranksOf(header: string): Map<AnyRole, number> {
  // Amazon's reports give the price of the whole quantity under this name. "Item #" is the line's place in its order.
  if (header === 'item-price') return new Map([['amount', 0]]);
  if (/^item ?#$/i.test(header)) return new Map();
  // Neither a currency nor the envelope of an analytics tool says anything of the role.
  const bare = header
    .replace(UNIT, '')
    .replace(/^(properties|ecommerce)\./, '')
    .replace(/[#№]|(?<=\bn)°/gi, (sign) => (sign === '°' ? 'o' : 'no'));
  const brackets = bare.match(BRACKETS)?.join() ?? '';
  // "Grand Total (Purchased)" is a total, though a worse one than "Grand Total". "Total (Shipping)" is none.
  const isQualified =
    brackets !== '' && !mentions(brackets, 'shipping', 'fee', 'cost', 'otherMoney');
  const forms = isQualified ? [bare, bare.replace(BRACKETS, '')] : [bare];
  const ranks = new Map<AnyRole, number>();
  for (const [i, keys] of forms.map(keysIn).entries())
    for (const [role, known] of RANKS) {
      const best = Math.min(...keys.flatMap((key) => known.get(key) ?? []));
      if (Number.isFinite(best) && !ranks.has(role)) ranks.set(role, best + i / 2);
    }
  return ranks;
}

const ranksIn = remembering(ranksOf);

/** How usual a header is for a role, from 0 for the best; undefined if it is not. */
export const rankOf = (header: string, role: AnyRole): number | undefined =>
  ranksIn(header).get(role);

export const rolesOf = (header: string): Role[] =>
  ROLES.filter((role) => rankOf(header, role) !== undefined);
