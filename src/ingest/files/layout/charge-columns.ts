// In a table with prices and no total, what was paid includes the tax and the shipping beside them.
import { productOf, sizesOf } from './arithmetic.js';
import type { Head } from './header.js';
import { candidates } from './named-columns.js';
import type { Columns } from './roles.js';
import { mentions } from './usual-names.js';

/** Rates of tax are multiples of this, where prices may include them. */
const RATE_STEP = 0.005;
/** A column of rates has few values, whatever the prices are. */
const MOST_RATES = 4;

/** Whether on most rows the tax is a round rate of the base. */
function isRoundRate(taxes: readonly number[], baseOf: (row: number) => number): boolean {
  const rows = [...taxes.keys()].filter((row) => taxes[row] > 0 && baseOf(row) > 0);
  const isRound = (row: number): boolean => {
    const rate = Math.round(taxes[row] / baseOf(row) / RATE_STEP) * RATE_STEP;
    return (
      Math.abs(rate * baseOf(row) - taxes[row]) <= (Number.isInteger(taxes[row]) ? 0.5 : 0.0051)
    );
  };
  return rows.filter(isRound).length > 0.8 * rows.length;
}

/** False if the column holds rates, or tax that the prices include. */
function isAddedTax(head: Head, tax: number, costs: readonly number[]): boolean {
  const taxes = sizesOf(head, tax);
  const isRates = new Set(taxes).size <= MOST_RATES && new Set(costs).size > 2 * MOST_RATES;
  if (isRates || head.headers[tax].includes('%')) return false;
  if (!isRoundRate(taxes, (row) => costs[row] - taxes[row])) return true;
  if (!isRoundRate(taxes, (row) => costs[row])) return false;
  const name = head.name(tax);
  throw head.ask(
    `the prices may include ${name} or not. Pass --columns tax=${name} to add it, or tax=none.`,
    { columns: { tax: head.choice(tax) } },
  );
}

export function withCharges(head: Head, given: Columns, notes: string[]): Columns {
  const { price, amount, orderTotal, quantity } = given;
  const from = price ?? amount;
  if (from === undefined || orderTotal !== undefined) return given;
  const header = head.headers[from];
  if (mentions(header, 'inclusive') || (price === undefined && !mentions(header, 'subtotal')))
    return given;
  const own = sizesOf(head, from);
  const costs =
    price === undefined || quantity === undefined ? own : productOf(own, sizesOf(head, quantity));
  const columns = { ...given };
  for (const role of (['tax', 'shipping'] as const).filter((each) => !(each in given))) {
    const index = candidates(head, role)
      .map((column) => column.index)
      .find(
        (each) => head.isNumeric(each) && (role === 'shipping' || isAddedTax(head, each, costs)),
      );
    if (index === undefined) continue;
    columns[role] = index;
    notes.push(
      `${head.name(index)} is added, as there is no total. --columns ${role}=none leaves it.`,
    );
  }
  return columns;
}
