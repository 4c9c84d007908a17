// Says whether a table's money is of each line or of the whole order.
import { areEqual, productOf, sizesOf } from './arithmetic.js';
import type { Head } from './header.js';
import { candidates } from './named-columns.js';
import { longOrders } from './repetition.js';
import type { Columns } from './roles.js';
import { mentions, rankOf } from './usual-names.js';

const standsOnce = (index: number) => (rows: string[][]) =>
  rows.every((row) => row[index] === rows[0][index] || row[index] === '');

/** Whether every order of several lines has one value in a column: on each line, or on the first alone. */
export function isOfOrder(head: Head, columns: Columns, index: number): boolean {
  const orders = longOrders(head, columns);
  return orders.length > 0 && orders.every(standsOnce(index));
}

/** "Amount" is also a word for how many: small whole numbers, beside a price and no quantity. */
function askIfCount(head: Head, amount: number, price: number): void {
  const [counts, prices] = [head.numbers(amount), head.numbers(price)];
  const isCount =
    /^(amount|sales)$/i.test(head.headers[amount]) &&
    counts.every((count) => !(count % 1)) &&
    2 * counts.filter((count, row) => count < prices[row]).length > head.cells(amount).length;
  if (!isCount) return;
  const [name, other] = [head.name(amount), head.name(price)];
  throw head.ask(
    `${name} may be a number of items, and not money. Pass --columns quantity=${name},price=${other} if ${other} is for one item; quantity=${name},amount=${other} if it is for the line; or amount=${name}.`,
    { columns: { quantity: head.choice(amount), price: head.choice(price) } },
  );
}

export function doubtOfTotal(head: Head, index: number): Error {
  const name = head.name(index);
  return head.ask(
    `${name} is the same on every line of an order, so it may be the order's total. Pass --columns orderTotal=${name} to count it once an order, or amount=${name} to count each line.`,
    { columns: { orderTotal: head.choice(index) } },
  );
}

/** A join may write each order once for each of its lines, with no column that tells those apart. */
function repeatsOrders(head: Head, { order, item }: Columns): boolean {
  const ids = order === undefined || item !== undefined ? [] : head.cells(order);
  const count = new Set(ids).size;
  return count > 1 && ids.length >= 2 * count;
}

/** Moves an `amount` that is the order's to `orderTotal`, or finds the order's total beside the lines' amounts. */
function withOrderTotal(head: Head, columns: Columns, amount: number, notes: string[]): Columns {
  const { price, quantity } = columns;
  const orders = longOrders(head, columns);
  if (orders.length === 0 && repeatsOrders(head, columns)) throw doubtOfTotal(head, amount);
  if (rankOf(head.headers[amount], 'amount') === 0 || !isOfOrder(head, columns, amount)) {
    const isTotal = (index: number): boolean =>
      index !== amount &&
      mentions(head.headers[index], 'total', 'paid') &&
      isOfOrder(head, columns, index);
    return {
      ...columns,
      orderTotal: candidates(head, 'amount').find(({ index }) => isTotal(index))?.index,
    };
  }
  const lines = new Set(orders.flat());
  const long = head.withRows((row) => lines.has(row));
  const prices = price === undefined ? undefined : sizesOf(long, price);
  const costs =
    prices && (quantity === undefined ? prices : productOf(prices, sizesOf(long, quantity)));
  const repeats = orders.filter((rows) => rows[1][amount] !== '').length;
  if (repeats < orders.length || (costs && !areEqual(costs, sizesOf(long, amount))))
    return { ...columns, amount: undefined, orderTotal: amount };
  // One order may be chance, and so may a shop with one price.
  if (!costs && repeats > 1 && new Set(head.cells(amount)).size > 1)
    throw doubtOfTotal(head, amount);
  if (!costs)
    notes.push(`warning: ${doubtOfTotal(head, amount).message.slice(head.file.length + 2)}`);
  return columns;
}

/** A marketplace's "Total paid by the buyer" has its vouchers taken off, which its "Order total" may not. */
function isPaidByBuyer(head: Head, columns: Columns): boolean {
  const { amount, orderTotal } = columns;
  if (amount === undefined || orderTotal === undefined) return false;
  const header = head.headers[amount];
  return (
    mentions(header, 'person') &&
    mentions(header, 'paid') &&
    longOrders(head, columns).every(standsOnce(amount))
  );
}

/**
 * Leaves the one of `price` and `amount` that a line's money comes from. An order's total stays beside
 * it, and is shared out among the lines. With no order column to find those, it needs rows that are whole orders.
 */
export function settleMoney(
  head: Head,
  found: Columns,
  isChosen: boolean,
  notes: string[],
): Columns {
  let columns = found;
  if (!isChosen && found.amount !== undefined && found.orderTotal === undefined) {
    if (found.price !== undefined && found.quantity === undefined)
      askIfCount(head, found.amount, found.price);
    columns = withOrderTotal(head, found, found.amount, notes);
  }
  if (!isChosen && isPaidByBuyer(head, columns))
    columns = { ...columns, amount: undefined, orderTotal: columns.amount };
  const { price, amount, orderTotal, ...rest } = columns;
  const instead = (role: string, index: number): string =>
    `--columns ${role}=${head.name(index)} takes it instead.`;
  const isByPrice =
    amount === undefined ||
    (price !== undefined && orderTotal !== undefined && isOfOrder(head, columns, amount));
  const ofLine = isByPrice ? { price } : { amount };
  if (orderTotal !== undefined) {
    if (rest.order !== undefined) return { ...rest, ...ofLine, orderTotal };
    if (rest.item === undefined || (amount ?? price) === undefined) return { ...rest, orderTotal };
    notes.push(
      `${head.name(orderTotal)} is the whole order's. ${instead('orderTotal', orderTotal)}`,
    );
  } else if (!isChosen && amount !== undefined && price !== undefined) {
    const prices = sizesOf(head, price);
    const costs =
      rest.quantity === undefined ? prices : productOf(prices, sizesOf(head, rest.quantity));
    if (!areEqual(costs, sizesOf(head, amount)))
      notes.push(
        `monetary is from ${head.name(amount)}, which is not always ${head.name(price)} × quantity. ${instead('price', price)}`,
      );
  }
  return { ...rest, ...ofLine };
}
