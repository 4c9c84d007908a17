// The exports of known platforms, where the usual names would not give the order, customer and
// total that the platform's own books and webhooks have.
import type { StatusMeaning, TypeMeaning } from '../words/language.js';
import { normalise } from '../words/lexicon.js';
import type { Head } from './header.js';
import type { AnyRole, Columns } from './roles.js';

/** Each is a pattern of whole normalised headers; of those between `|`, the first that is filled serves. */
interface PlatformSpec {
  name: string;
  /** All of these must be there. */
  signs: string[];
  /** And an `id` of this form. */
  ids?: RegExp;
  /** An empty pattern means that the role has no column. */
  columns: Partial<Record<AnyRole, string>>;
  /** Whether its amounts are still before the discount. */
  isGross?: boolean;
  /** Further money of a line. */
  charges?: string[];
  /** The same, unless the currency is of a country whose prices include it. */
  taxes?: string[];
  rebates?: string[];
  statuses?: Record<string, StatusMeaning>;
  /** Says that it is an account, with these further types of row. */
  accountTypes?: Record<string, TypeMeaning>;
  /** A column in which false means that nothing was paid. */
  paid?: string;
  /** A column in which `lost` means that all was paid back. */
  disputes?: string;
  /** The ids of a sale's payments, by which a refund names its sale. */
  payments?: string;
  /** The total in the buyer's currency, which a refund that is not called converted is in too. */
  unconverted?: string;
  /** Only rows whose cell in this column matches are read. */
  only?: [column: string, words: RegExp];
  /** Lines of gift cards, which count when they are spent: their names, and the column that says that they bear no tax. */
  giftCards?: [names: string, words: RegExp, taxable: string];
}

const SQUARE = { order: 'transactionid|paymentid', discount: 'discounts', refunded: '', price: '' };

const STRIPE = { amount: '', type: '', phone: '', email: 'customeremail' };
const GIFT_CARD =
  /gift ?(card|voucher|certificate)|gutschein|carte.cadeau|cadeaubon|tarjeta de regalo|carta regalo|(cartão|vale).presente|ギフトカード/i;

const PLATFORMS: PlatformSpec[] = [
  {
    name: 'Shopify',
    signs: ['name', 'lineitem(price|quantity|name|sku)', 'total'],
    columns: {
      order: 'name',
      orderTotal: 'total',
      price: 'lineitemprice',
      amount: '',
      discount: 'discountamount',
      phone: 'phone',
    },
    giftCards: ['lineitemname', GIFT_CARD, 'lineitemtaxable'],
  },
  {
    name: 'WooCommerce',
    signs: [
      'billingemail(address)?|emailbilling',
      'ordernumber|orderid',
      'ordertotal(amount)?',
      '(order|post)?status',
    ],
    columns: {
      customer: 'billingemail(address)?|emailbilling',
      phone: 'billingphone|phonebilling',
      order: 'ordernumber|orderid',
      orderTotal: 'ordertotal(amount)?',
      discount: 'discounttotal|cartdiscount(amount)?|orderdiscount',
    },
    statuses: { pending: 'cancelled' },
  },
  {
    name: 'Stripe',
    signs: ['created(date)?(utc)?', 'amount', 'convertedamount', 'convertedcurrency'],
    unconverted: 'amount',
    columns: {
      ...{ ...STRIPE, order: 'id', orderTotal: 'convertedamount' },
      ...{ refunded: 'convertedamountrefunded|amountrefunded', currency: 'convertedcurrency' },
    },
    statuses: { pending: 'cancelled' },
    paid: 'captured',
    disputes: 'disputestatus',
  },
  {
    name: 'Stripe',
    signs: ['id', 'created(date)?(utc)?', 'amount'],
    ids: /^(ch|py)_/,
    columns: { ...STRIPE, order: 'id', orderTotal: 'amount' },
    statuses: { pending: 'cancelled' },
    paid: 'captured',
    disputes: 'disputestatus',
  },
  {
    name: 'Stripe',
    signs: ['created(date)?utc', 'amount', 'amountrefunded', 'captured|declinereason'],
    columns: { ...STRIPE, orderTotal: 'amount' },
    statuses: { pending: 'cancelled' },
    paid: 'captured',
    disputes: 'disputestatus',
  },
  {
    name: 'PayPal',
    signs: ['gross', 'fromemailaddress', 'balanceimpact'],
    columns: { order: 'transactionid', amount: 'gross', discount: '' },
    only: ['balanceimpact', /^(?!memo)/i],
  },
  {
    name: 'Square',
    signs: ['totalcollected', 'paymentid|transactionid', 'grosssales|netsales'],
    columns: { ...SQUARE, orderTotal: 'totalcollected', amount: '' },
    payments: 'paymentid',
  },
  {
    name: 'Square',
    signs: ['netsales', 'grosssales', 'eventtype', 'paymentid|transactionid'],
    columns: { ...SQUARE, amount: 'netsales' },
    charges: ['tax'],
    payments: 'paymentid',
  },
  {
    name: 'Etsy',
    signs: ['saledate', 'ordervalue', 'ordertotal'],
    columns: {
      customer: 'buyer|buyeruserid',
      orderTotal: 'ordertotal',
      item: '',
      discount: 'discountamount',
    },
  },
  {
    name: 'Etsy',
    signs: ['saledate', 'listingid', 'itemtotal'],
    columns: { amount: 'itemtotal', item: 'listingid', discount: 'discountamount' },
    isGross: true,
    charges: ['order(shipping|delivery)', 'ordersalestax'],
    rebates: ['(shipping|delivery)discount'],
  },
  {
    name: 'Amazon',
    signs: [
      '(amazon)?orderid|amazon注文番号',
      'purchasedate|注文受付日',
      'itemprice|商品価格',
      'shippingprice|itemtax|配送料',
    ],
    columns: {
      order: '(amazon)?orderid|amazon注文番号',
      amount: 'itemprice|商品価格',
      price: '',
      discount: 'itempromotiondiscount|商品プロモーション割引',
    },
    isGross: true,
    charges: ['shippingprice|配送料', 'giftwrapprice|ギフト包装料'],
    taxes: ['itemtax', 'shippingtax', 'giftwraptax'],
    rebates: ['ship(ment)?promotiondiscount|配送プロモーション割引'],
  },
  {
    name: 'Mercado Libre',
    signs: ['receitaporprodutos.*|ingresosporproductos.*', 'comprador', 'estado'],
    columns: {
      ...{ order: '(no)?deven[dt]a', amount: 'receitaporprodutos.*|ingresosporproductos.*' },
      ...{ status: 'estado', price: '', quantity: 'unidades', refunded: '' },
    },
    charges: ['receitaporenvio.*|ingresosporenvio.*', 'receitaporacrescimo.*'],
  },
  {
    name: 'Open Collective',
    signs: ['kind', 'oppositeaccountslug', 'amount', 'paymentprocessorfee'],
    columns: {
      customer: 'oppositeaccountslug',
      order: 'shortgroup',
      amount: 'amount',
      type: 'isrefund',
      refunded: '',
    },
    only: ['kind', /^contribution$/i],
    accountTypes: { '': 'purchase' },
  },
  {
    name: 'Lightspeed',
    signs: ['receiptnumber', 'linetype', 'customercode', 'total'],
    columns: { order: 'receiptnumber', orderTotal: 'total', amount: '', item: '' },
    // A sale has a row of its own, and others for its lines and its payments.
    only: ['linetype', /^sale$/i],
  },
];

/** What a table's header says of the platform that it is from. Its columns are indexes. */
export interface Platform
  extends Pick<PlatformSpec, 'name' | 'isGross' | 'statuses' | 'accountTypes'> {
  /** A role that is there and undefined has no column. */
  columns: Columns;
  charges: number[];
  taxes: number[];
  rebates: number[];
  paid: number | undefined;
  disputes: number | undefined;
  payments: number | undefined;
  unconverted: number | undefined;
  only: [column: number, words: RegExp] | undefined;
  giftCards: [names: number, words: RegExp, taxable: number] | undefined;
}

export function platformOf(head: Head): Platform | undefined {
  const keys = head.headers.map(normalise);
  const find = (patterns: string): number | undefined => {
    const found = patterns
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .split(/\|(?![^(]*\))/)
      .map((pattern) =>
        keys.findIndex((key) => pattern !== '' && new RegExp(`^${pattern}$`).test(key)),
      )
      .filter((index) => index >= 0);
    return found.find((index) => head.cells(index).length > 0) ?? found[0];
  };
  const all = (patterns: string[] = []): number[] => patterns.flatMap((each) => find(each) ?? []);
  const spec = PLATFORMS.find(
    ({ signs, ids }) =>
      signs.every((sign) => find(sign) !== undefined) &&
      (!ids || head.cells(find('id') as number).some((id) => ids.test(id))),
  );
  if (!spec) return undefined;
  const columns = Object.entries(spec.columns)
    .map(([role, patterns]) => [role, find(patterns), patterns] as const)
    .filter(([, index, patterns]) => index !== undefined || patterns === '');
  const [names, taxable] = all(spec.giftCards && [spec.giftCards[0], spec.giftCards[2]]);
  return {
    ...spec,
    giftCards:
      spec.giftCards && taxable !== undefined ? [names, spec.giftCards[1], taxable] : undefined,
    columns: Object.fromEntries(columns),
    charges: all(spec.charges),
    taxes: all(spec.taxes),
    rebates: all(spec.rebates),
    paid: find(spec.paid ?? ''),
    disputes: find(spec.disputes ?? ''),
    payments: find(spec.payments ?? ''),
    unconverted: find(spec.unconverted ?? ''),
    only: spec.only && [find(spec.only[0]) as number, spec.only[1]],
  };
}
