// Says which column holds what was paid, by how the columns of the first rows add up.
import type { Head } from './header.js';
import { mentions } from './usual-names.js';

const ROWS = 200;
/** Every subset of the parts is tried. */
const MOST_PARTS = 9;
/** A formula must hold on this share of the rows, since a few have parts that the file does not show. */
const MOSTLY = 0.8;
/** Each term of a formula may have been rounded to a cent. */
const ROUNDING = 0.0051;

/** The size of a number in each of the first rows, with NaN for none. */
type Values = readonly number[];

export const sizesOf = (head: Head, index: number): Values =>
  head.numbers(index).slice(0, ROWS).map(Math.abs);

export const productOf = (a: Values, b: Values): Values => a.map((value, row) => value * b[row]);

/** Whether the two are equal on most of these rows, of which there must be one. */
function agree(a: Values, b: (row: number) => number, rows: number[], terms: number): boolean {
  let allowed = (1 - MOSTLY) * rows.length;
  for (const row of rows)
    if (!(Math.abs(a[row] - b(row)) <= terms * ROUNDING) && --allowed < 0) return false;
  return rows.length > 0;
}

const rowsWith = (a: Values, b: Values): number[] =>
  [...a.keys()].filter((row) => a[row] >= 0 && b[row] >= 0);

export const areEqual = (a: Values, b: Values): boolean =>
  agree(a, (row) => b[row], rowsWith(a, b), 2);

interface Part {
  index: number;
  sign: 1 | -1;
  values: Values;
}

/** Tax, shipping and a seller's fees lie between a smaller sum and what was paid. A discount comes off. */
function partsOf(head: Head, feeSign: Part['sign']): Part[] {
  return [...head.headers.entries()].flatMap(([index, header]): Part[] => {
    const isDiscount = mentions(header, 'discount');
    if (!isDiscount && !mentions(header, 'tax', 'shipping', 'fee')) return [];
    if (mentions(header, 'id', 'number', 'rate') || !head.isNumeric(index)) return [];
    const values = sizesOf(head, index).map((value) => value || 0);
    return values.some(Boolean)
      ? [{ index, sign: isDiscount ? -1 : mentions(header, 'fee') ? feeSign : 1, values }]
      : [];
  });
}

export interface Total {
  index: number;
  /** What is added to the base to give it, such as ` + Tax − Discount`. */
  formula: string;
  hasFees: boolean;
}

/** The column, among `targets`, that is the base plus tax, shipping or fees, or less discounts. With a `feeSign` of -1, fees come off. */
export function totalOver(
  head: Head,
  base: Values,
  targets: readonly number[],
  feeSign: Part['sign'] = 1,
): Total | undefined {
  const all = partsOf(head, feeSign);
  for (const index of all.length > 0 ? targets : []) {
    const total = sizesOf(head, index);
    const rows = rowsWith(total, base).filter(
      (row) => Math.abs(total[row] - base[row]) > 2 * ROUNDING,
    );
    const parts = all.filter((part) => part.index !== index).slice(0, MOST_PARTS);
    for (let subset = 1; rows.length > 0 && subset < 2 ** parts.length; subset++) {
      const some = parts.filter((_, i) => subset & (1 << i));
      const sumAt = (row: number): number =>
        some.reduce((sum, { sign, values }) => sum + sign * values[row], base[row]);
      const terms = 2 + some.length;
      if (!agree(total, sumAt, rows, terms) || !agree(total, sumAt, rowsWith(total, base), terms))
        continue;
      const steps = some.map((part) => ` ${part.sign > 0 ? '+' : '−'} ${head.name(part.index)}`);
      return {
        index,
        formula: steps.join(''),
        hasFees: some.some((part) => mentions(head.headers[part.index], 'fee')),
      };
    }
  }
  return undefined;
}

export interface Product {
  quantity: number;
  price: number;
  amount: number;
}

/** Three of these columns, of which one is the product of the others. The factor that is whole and smaller is the quantity. */
export function productAmong(head: Head, indexes: readonly number[]): Product | undefined {
  const columns = indexes.map((index) => ({ index, values: sizesOf(head, index) }));
  const largest = (values: Values): number => Math.max(...values.filter((value) => value >= 0));
  const counts = columns
    .filter(({ values }) => values.every((value) => !(value % 1)) && largest(values) > 1)
    .sort((a, b) => largest(a.values) - largest(b.values));
  for (const count of counts) {
    const rows = [...count.values.keys()].filter((row) => count.values[row] > 1);
    // A column of ones would make a product of any copy.
    const isPrice = (column: typeof count): boolean =>
      column !== count && largest(column.values) > 1;
    for (const price of columns.filter(isPrice)) {
      const product = productOf(count.values, price.values);
      const isProduct = (column: (typeof columns)[number]): boolean =>
        column !== count &&
        column !== price &&
        agree(column.values, (row) => product[row] || Number.NaN, rows, 2) &&
        areEqual(column.values, product);
      const amount = columns.find(isProduct);
      if (amount) return { quantity: count.index, price: price.index, amount: amount.index };
    }
  }
  return undefined;
}

/** Whether a price is for the line's whole quantity: then it rises with the quantity of one item. */
export function isPriceOfLine(head: Head, item: number, quantity: number, price: number): boolean {
  const [counts, prices] = [head.numbers(quantity), head.numbers(price)];
  const last = new Map<string, number>();
  let [same, scaled] = [0, 0];
  for (const [row, cells] of head.rows.entries()) {
    const before = last.get(cells[item]);
    if (!cells[item] || !(counts[row] > 0 && prices[row] > 0)) continue;
    last.set(cells[item], row);
    if (before === undefined || counts[before] === counts[row]) continue;
    if (prices[before] === prices[row]) same++;
    const gap = prices[before] / counts[before] - prices[row] / counts[row];
    if (Math.abs(gap) <= ROUNDING) scaled++;
  }
  return scaled >= 3 && scaled > 4 * same;
}
