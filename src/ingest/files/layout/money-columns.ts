import { UsageError } from '../../../base/errors.js';
import { splitNumber } from '../cells/numbers.js';
import type { Head } from './header.js';
import { type Columns, rankOf } from './roles.js';

function numberAt(row: string[], index: number | undefined): number {
  const number = splitNumber(index === undefined ? '1' : (row[index] ?? ''));
  return Number(number?.point ?? number?.comma);
}

/** The orders in the first rows that have several lines, not all alike. */
export function longOrders(head: Head, order: number | undefined): string[][][] {
  const orders = new Map<string, string[][]>();
  for (const row of head.rows) {
    const id = order === undefined ? '' : row[order];
    if (id) orders.get(id)?.push(row) ?? orders.set(id, [row]);
  }
  return [...orders.values()].filter((rows) => rows.some((row) => `${row}` !== `${rows[0]}`));
}

/** "Amount" is also a word for how many: small whole numbers, beside a price and no quantity. */
function mayBeCount(head: Head, amount: number, price: number): boolean {
  const counts = head.cells(amount);
  const below = head.rows.filter((row) => numberAt(row, amount) < numberAt(row, price));
  return (
    /^(amount|sales)$/i.test(head.headers[amount]) &&
    counts.every((cell) => /^-?\d+(\.0)?$/.test(cell)) &&
    below.length * 2 > counts.length
  );
}

/**
 * Leaves one of price, amount and order total: the one from which monetary is to come. If it
 * `takesTotal`, the total stays beside what the lines cost, and is shared out among them.
 */
export function settleMoney(
  file: string,
  head: Head,
  found: Columns,
  { isChosen, takesTotal }: { isChosen: boolean; takesTotal: boolean },
  notes: string[],
): Columns {
  const { price, amount, orderTotal, ...rest } = found;
  const instead = (role: string, index: number): string =>
    `--columns ${role}=${head.name(index)} takes it instead.`;
  if (takesTotal && orderTotal !== undefined)
    return { ...rest, orderTotal, ...(amount === undefined ? { price } : { amount }) };
  if (amount === undefined) {
    if (price === undefined) return { ...rest, orderTotal };
    if (orderTotal !== undefined) {
      notes.push(
        `${head.name(orderTotal)} is the whole order's. ${instead('orderTotal', orderTotal)}`,
      );
    }
    return { ...rest, price };
  }
  if (isChosen) return { ...rest, amount };

  const name = head.name(amount);
  const orders = rankOf(head.headers[amount], 'amount') === 0 ? [] : longOrders(head, rest.order);
  const isOfOrder =
    orders.length > 0 &&
    orders.every(([first, ...more]) =>
      more.every((row) => [first[amount], ''].includes(row[amount])),
    );
  if (price !== undefined && rest.quantity === undefined && mayBeCount(head, amount, price)) {
    const other = head.name(price);
    throw new UsageError(
      `${file}: ${name} may be a number of items, and not money. Pass --columns quantity=${name},price=${other} if ${other} is for one item; quantity=${name},amount=${other} if it is for the line; or amount=${name}.`,
    );
  }
  if (price !== undefined) {
    const isProduct = (row: string[]): boolean =>
      !(
        Math.abs(
          Math.abs(numberAt(row, price) * numberAt(row, rest.quantity)) -
            Math.abs(numberAt(row, amount)),
        ) > 0.011
      );
    const isWhole =
      isOfOrder && orders.some((rows) => rows.some((row) => !row[amount] || !isProduct(row)));
    if (
      isWhole ||
      (/^lineitem[ _]price$/i.test(head.headers[price]) && rankOf(name, 'amount') !== 0)
    ) {
      if (takesTotal) return { ...rest, price, orderTotal: amount };
      notes.push(`${name} is the whole order's. ${instead('orderTotal', amount)}`);
      return { ...rest, price };
    }
    if (!head.rows.every(isProduct)) {
      notes.push(
        `monetary is from ${name}, which is not always ${head.name(price)} × quantity. ${instead('price', price)}`,
      );
    }
    return { ...rest, amount };
  }
  const repeats = isOfOrder ? orders.filter((rows) => rows[1][amount] !== '').length : 0;
  if (repeats > 0) {
    const doubt = `${name} is the same on every line of an order, so it may be the order's total. Pass --columns orderTotal=${name} to count it once an order, or amount=${name} to count each line.`;
    // One order may be chance, and so may a shop with one price.
    if (repeats > 1 && new Set(head.cells(amount)).size > 1)
      throw new UsageError(`${file}: ${doubt}`);
    notes.push(`warning: ${doubt}`);
  } else if (orderTotal !== undefined) {
    notes.push(
      `${head.name(orderTotal)} is the whole order's. ${instead('orderTotal', orderTotal)}`,
    );
  }
  return { ...rest, amount };
}
