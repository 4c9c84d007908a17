import { UsageError } from '../../../base/errors.js';
import { quote } from '../../../events/refusal.js';

export const ROLES = [
  'customer',
  'time',
  'timeOfDay',
  'order',
  'item',
  'category',
  'quantity',
  'price',
  'amount',
  'orderTotal',
  'currency',
  'type',
  'promotion',
] as const;

/** These never tell a header or a kind of table by themselves. */
export const ORDER_ROLES = [
  'status',
  'cancelled',
  'refunded',
  'discount',
  'updated',
  'phone',
  'timeZone',
] as const;

export const ALL_ROLES = [...ROLES, ...ORDER_ROLES];

export type Role = (typeof ROLES)[number];
export type OrderRole = (typeof ORDER_ROLES)[number];
export type AnyRole = Role | OrderRole;

/** The index of each role's column. */
export type Columns = Partial<Record<AnyRole, number>>;

/** What the user says: a header, or a position from 1. */
export type ColumnChoices = Partial<Record<AnyRole, string | number>>;

const PERSON =
  '(customer|cust|client|user|member|shopper|buyer|household|hshd|visitor|subscriber|donor|patron|guest|loyalty|loyaltycard|lyltycard|kunden?|cliente)';
const ORDER =
  '(invoice|order|receipt|basket|transaction|trans|tran|txn|ticket|bill|sale|purchase|salesorder)';
const ITEM = '(item|product|prod|article|lineitem|variant|stock|artikel)';
const NUMBER = '(no|nr|nbr|num|number|nummer|code|ref|reference)';
const DATED = `(${ORDER}|orderpurchase|sales|shop|event|t)`;
const INSTANT = '(datetime|timestamp|ts)';
const DAY = '(date|dat|dt)';

/** Matched against a whole normalised header. The best come first, and equals share a pattern. */
const USUAL_NAMES: Record<AnyRole, string[]> = {
  customer: [
    'customeruniqueid|uniquecustomerid',
    `(?!visitor|guest)${PERSON}(id|key|uuid|${NUMBER})|(id|n|no|numero|code|codigo)(de)?${PERSON}|customeruser(id)?`,
    `(?!loyalty$|guest$)${PERSON}(id)?|uid|userpseudoid|distinctid|(account|contact|person)(id|${NUMBER})`,
    // WooCommerce leaves the account's address empty for a guest.
    'billingemail(address)?|emailbilling',
    `(${PERSON}|contact)?email(address)?`,
    `${PERSON}name`,
    'card(id|key)|buyeruserid',
  ],
  time: [
    `${DATED}${INSTANT}(utc)?`,
    `${DATED}${DAY}(utc)?|dateof${ORDER}|(bestell|rechnungs|kauf)datum|date(de|d)?(commande|achat|vente|facture)|(fecha|data)(de|del|da|do)?(compra|pedido|vent?d?a|factura)`,
    `(${INSTANT}|${DAY}|eventat|occurredat|(ordered|purchased|placed|sold)(at|on|date)|datum|fecha)(utc)?`,
    `${DATED}time(utc)?`,
    '(order)?created(at|on|date)?(utc)?|datecreated',
    'time(utc)?|day|paid(at|date)|payment(date|time)|processedat|visitdate',
  ],
  timeOfDay: [`(${ORDER}|sales|event)?time(ofday|utc)?|hour|uhrzeit|zeit|heure|hora`],
  order: [
    `(amazon)?order(id|key)|idorder`,
    `order${NUMBER}?|ordername|bestell(nummer|nr|ung)|(n|no|numero|id)?(de)?(commande|pedido)`,
    `(?!tran|txn)${ORDER}(id|${NUMBER})|invoice|receipt|basket|rechnung(snummer|snr)?`,
    `(transaction|trans|tran|txn)(id|${NUMBER})?`,
  ],
  item: [
    `(item|product|prod|article|stock|artikel)(id|key|${NUMBER})`,
    `${ITEM}?sku(id|code)?`,
    'upc|ean|gtin|asin|barcode',
    `(?!stock|variant)${ITEM}(name|title)?|produit|producto|produto`,
    `${ITEM}description`,
  ],
  category: [
    '(product|item)?category(name)?|kategorie|categoria|categorie',
    '(product|item)?categoryid',
    '(product|item)?categorycode',
    'product(group|type|line|subclass)|(sku|sales)category|dept|department(id|name)?|warengruppe',
  ],
  quantity: [
    `(${ITEM}|order|purchase|line|net)?(quantity|qty)(ordered|sold|purchased)?|units(sold|ordered)?|menge|anzahl|quantite|cantidad`,
    'itemssold|(numberof|num)(items|units|articles|cds)|cds|itemcount|quantityrefund',
  ],
  price: [
    `(unit|${ITEM})price|price(per(unit|item)|each)|einzelpreis|stuckpreis|prixunitaire|preciounitario`,
    '(sales?|selling)?price|itemcost|preis|prix|precio',
    '(list|avg|average)price',
  ],
  amount: [
    '(line|lineitem|item|row)(total|amount|revenue)|extended(price|amount)',
    'net(sales|amount|revenue)|nrevenue',
    '(sales?|purchase|transaction|trans|tran|txn|payment|dollar)(amount|amt|value|revenue)|amount(paid|spent)?|amt|revenue|sales|spend|betrag|umsatz|montant(ttc)?|importe',
    'nettotal',
    'total(amount|amt|price|sales|value|spent|revenue|paid|cost|purchaseamount)?|totsales|gesamt(preis|betrag)?|summe',
    'gross(sales|amount|revenue)|subtotal|totalcollected|(order)?linesubtotal|value',
  ],
  orderTotal: [
    '(order|invoice|receipt|basket|grand)(total(amount)?|amount|value)',
    'ordertotalamountrefund',
  ],
  currency: ['(order)?currency(code)?|ccy|wahrung'],
  type: [
    '(event|behaviou?r)(type|name)?',
    '(transaction|receipt|document|action|activity|interaction)?type|action|activity',
  ],
  promotion: ['(is|on|has)?(promotion|promo)(flag)?|promoted|onsale|discountapplied'],
  status: [
    'financialstatus',
    '(order|sale|invoice|post)status|orderstate',
    '(payment|transaction)status',
    'status',
  ],
  cancelled: [
    '(order)?(cancell?ed|cancell?ation|voided)(at|on|date)(utc)?|cancel(date|at)|datecancell?ed',
    '(is)?(cancell?ed|void(ed)?)(flag)?',
  ],
  refunded: [
    '(order|item)?(refund(ed)?(amount|total)|(total|amount)refund(ed|s)?)',
    'refund(ed|s)?',
  ],
  discount: [
    '(order|total|cart)?discounts?(amount|total|value)',
    '(order|total|cart|line|lineitem|item)?discounts?(amount|total|percent(age)?|pct|rate)?|rabatt|remise|descuento',
  ],
  updated: [
    '(order)?(last)?(updated|modified)(at|on|date|time)?(utc)?|date(updated|modified)|lastupdate',
  ],
  phone: [
    '(customer|contact|buyer)?(phone|mobile|telephone)(no|number)?',
    'billingphone|phonebilling',
  ],
  timeZone: ['timezone'],
};

const UNIT = /[ _(](usd|eur|gbp|brl|cad|aud|inr|chf|jpy)\)?$|(\p{Sc})\)?$/iu;

const PATTERNS = new Map(
  ALL_ROLES.map((role) => [role, USUAL_NAMES[role].map((names) => new RegExp(`^(?:${names})$`))]),
);

/** In lower case, without accents, and with all but letters and digits removed. */
export function normalise(header: string): string {
  return header
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** The currency that a header names, as "Total (EUR)" and "amount_usd" do. */
export const currencyIn = (header: string): string | undefined => {
  const [, code, sign] = UNIT.exec(header) ?? [];
  return code ?? sign;
};

/** How usual a header is for a role, from 0 for the best; undefined if it is not. */
export function rankOf(header: string, role: AnyRole): number | undefined {
  // Amazon's reports give the price of the whole quantity under this name.
  if (header === 'item-price') return role === 'amount' ? 0 : undefined;
  // Neither a unit nor the envelope of an analytics tool says anything of the role.
  const bare = header.replace(UNIT, '').replace(/^(properties|ecommerce)\./, '');
  // "Item #" is the line's place in its order.
  const name = normalise(
    role === 'item' && /^item ?#$/i.test(bare) ? '' : bare.replace(/#$/, 'no'),
  );
  const rank = PATTERNS.get(role)?.findIndex((pattern) => pattern.test(name)) ?? -1;
  return rank < 0 ? undefined : rank;
}

export const rolesOf = (header: string): Role[] =>
  header.length > 100 ? [] : ROLES.filter((role) => rankOf(header, role) !== undefined);

export function parseColumnChoices(flag: string | undefined): ColumnChoices {
  const choices: ColumnChoices = {};
  // A header may hold a comma.
  for (const pair of flag?.split(/,(?=[^,=]*=)/) ?? []) {
    const [, name = '', header] = /^\s*(\w+)\s*=(.+)$/.exec(pair) ?? [];
    const role = ALL_ROLES.find((candidate) => normalise(candidate) === normalise(name));
    if (!role) {
      throw new UsageError(
        `--columns: ${quote(pair)} is not ROLE=HEADER. The roles are ${ALL_ROLES.join(', ')}.`,
      );
    }
    choices[role] = header.trim();
  }
  return choices;
}
