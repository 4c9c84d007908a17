// Looks past the usual names for the column of what the customer paid.
import { isDate } from '../cells/dates.js';
import { splitNumber } from '../cells/numbers.js';
import type { Term } from '../words/language.js';
import {
  areEqual,
  isPriceOfLine,
  productAmong,
  productOf,
  sizesOf,
  totalOver,
} from './arithmetic.js';
import type { Head } from './header.js';
import { isOfOrder } from './money-columns.js';
import type { Columns } from './roles.js';
import { mentions } from './usual-names.js';

const NOT_MONEY: Term[] = [
  'id',
  'number',
  'sku',
  'barcode',
  'phone',
  'date',
  'clock',
  'rate',
  'refund',
  'cancelled',
  'cost',
  'otherMoney',
];
const PARTS: Term[] = ['tax', 'shipping', 'fee', 'discount'];
const SUMS: Term[] = ['amount', 'total', 'revenue', 'paid', 'gross', 'grand'];
/** The search for a product takes the cube of this. */
const MOST_COLUMNS = 24;

/** The unused columns of numbers, less those that are named or written as something other than money. */
function figuresIn(head: Head, columns: Columns): number[] {
  const isCode = (cell: string): boolean => /^0\d|^\+?\d{10,}$/.test(cell) || isDate(cell);
  return head
    .free(columns)
    .filter((index) => !mentions(head.headers[index], ...NOT_MONEY))
    .filter(
      (index) =>
        head.isNumeric(index) && !head.holds(index, isCode) && head.numbers(index).some(Boolean),
    )
    .slice(0, MOST_COLUMNS);
}

const mayBePaid = (header: string): boolean =>
  !mentions(header, 'quantity', 'count', 'list') &&
  (mentions(header, 'inclusive') || !mentions(header, ...PARTS));

/** For a table in which no header names any money. */
function withUnnamedMoney(head: Head, columns: Columns, notes: string[]): Columns {
  const figures = figuresIn(head, { ...columns, quantity: undefined });
  const product = head.hasHeader
    ? productAmong(
        head,
        figures.filter((index) => !mentions(head.headers[index], ...PARTS)),
      )
    : undefined;
  if (product) {
    const [quantity, price, amount] = Object.values(product).map((index) => head.name(index));
    notes.push(`the amount is ${amount}, which is ${quantity} × ${price}.`);
    return { ...columns, ...product };
  }
  const hasCents = (index: number): boolean => head.numbers(index).some((value) => value % 1 > 0);
  const hasSign = (index: number): boolean =>
    head.holds(index, (cell) => splitNumber(cell)?.currency);
  const open = figures.filter(
    (index) => index !== columns.quantity && mayBePaid(head.headers[index]),
  );
  const isFlag = (index: number): boolean => head.cells(index).every((cell) => /^[01]$/.test(cell));
  const named = open.filter(
    (index) =>
      (mentions(head.headers[index], ...SUMS, 'price') && !isFlag(index)) || hasSign(index),
  );
  if (named.length === 1 && !mentions(head.headers[named[0]], 'price', 'unit')) {
    notes.push(
      `the amount is ${head.name(named[0])}, the only column of money. --columns amount=none leaves it.`,
    );
    return { ...columns, amount: named[0] };
  }
  // In a log of browsing, whole numbers are ids.
  const whole = columns.type === undefined ? open : [];
  const all = [...new Set([...named, ...open.filter(hasCents), ...whole])];
  if (all.length === 0) return columns;
  throw head.ask(
    `found no column of money, but ${all
      .slice(0, 8)
      .map((index) => head.name(index))
      .join(
        ' or ',
      )} could be one. Pass --columns amount=HEADER for a line's money, price=HEADER for one item's, or amount=none.`,
    { columns: { amount: head.choice(all[0]) } },
  );
}

/** Takes the column that the named money adds up to, if there is one, and says so. */
function withTotal(head: Head, columns: Columns, notes: string[], passed: number[] = []): Columns {
  const { amount, price, quantity } = columns;
  const from = (amount ?? price) as number;
  const own = sizesOf(head, from);
  const times = quantity === undefined ? undefined : productOf(own, sizesOf(head, quantity));
  const targets = figuresIn(head, columns).filter((index) => !passed.includes(index));
  const product =
    times && !areEqual(own, times)
      ? targets.find((index) => areEqual(sizesOf(head, index), times))
      : undefined;
  const bases = amount === undefined ? [times ?? own] : [own, ...(times ? [times] : [])];
  const total =
    bases.map((base) => totalOver(head, base, targets)).find(Boolean) ??
    (product === undefined ? undefined : { index: product, formula: ' × the quantity' });
  if (!total) return columns;
  const { index, formula } = total;
  notes.push(`the money is from ${head.name(index)}, which is ${head.name(from)}${formula}.`);
  if (isOfOrder(head, columns, index)) return { ...columns, orderTotal: index };
  return withTotal(head, { ...columns, amount: index }, notes, [...passed, from]);
}

/** A price or a subtotal is not taken on trust beside a column that may be the total. */
function askAboutTotal(head: Head, columns: Columns): void {
  const { amount, price, quantity, orderTotal } = columns;
  if (
    orderTotal !== undefined ||
    (amount !== undefined && !mentions(head.headers[amount], 'subtotal'))
  )
    return;
  const from = (amount ?? price) as number;
  const own = sizesOf(head, from);
  const paid =
    amount === undefined && quantity !== undefined ? productOf(own, sizesOf(head, quantity)) : own;
  const other = figuresIn(head, columns).find(
    (index) =>
      mayBePaid(head.headers[index]) &&
      mentions(head.headers[index], ...SUMS) &&
      !mentions(head.headers[index], 'net') &&
      !areEqual(sizesOf(head, index), paid),
  );
  if (other === undefined) return;
  const role = isOfOrder(head, columns, other) ? 'orderTotal' : 'amount';
  throw head.ask(
    `${head.name(other)} may be what was paid, and differs from ${head.name(from)}. Pass --columns ${role}=${head.name(other)} if it is, or else ${amount === undefined ? 'price' : 'amount'}=${head.name(from)}.`,
    { columns: { [role]: head.choice(other) } },
  );
}

/** A marketplace's "Total" may be what the seller gets, with no column for what the buyer paid. */
function askAboutPayout(head: Head, columns: Columns): void {
  const { amount } = columns;
  if (amount === undefined || !head.headers.some((header) => mentions(header, 'fee'))) return;
  for (const index of figuresIn(head, columns).filter((each) => mayBePaid(head.headers[each]))) {
    const payout = totalOver(head, sizesOf(head, index), [amount], -1);
    if (!payout?.hasFees) continue;
    const [name, other] = [head.name(amount), head.name(index)];
    throw head.ask(
      `${name} is ${other}${payout.formula}, so it may be what the seller got, and not what was paid. Pass --columns amount=${other}, or amount=${name}.`,
      { columns: { amount: head.choice(index) } },
    );
  }
}

/** `given` has the roles that the user has settled. */
export function withPaidColumn(
  head: Head,
  named: Columns,
  given: Columns,
  notes: string[],
): Columns {
  const hasMoney = (named.orderTotal ?? named.amount ?? named.price) !== undefined;
  const columns = hasMoney ? { ...named } : withUnnamedMoney(head, named, notes);
  const { item, price, amount, orderTotal } = columns;
  if (columns.quantity === undefined && !('quantity' in given)) {
    const counts = figuresIn(head, columns).filter((index) =>
      mentions(head.headers[index], 'quantity'),
    );
    if (counts.length === 1) columns.quantity = counts[0];
  }
  if (orderTotal !== undefined || (amount ?? price) === undefined) return columns;
  const { quantity } = columns;
  const hasLines = item !== undefined && quantity !== undefined && price !== undefined;
  if (amount === undefined && hasLines && isPriceOfLine(head, item, quantity, price)) {
    notes.push(
      `${head.name(price)} is for the whole line, since it rises with an item's quantity.`,
    );
    return withTotal(head, { ...columns, amount: price, price: undefined }, notes);
  }
  const found = withTotal(head, columns, notes);
  askAboutTotal(head, found);
  askAboutPayout(head, found);
  return found;
}
