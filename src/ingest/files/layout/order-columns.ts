// The columns that say what became of an order, and how they are to be read.
import { quote } from '../../../events/refusal.js';
import { readFlag } from '../cells/cells.js';
import { isTime } from '../cells/dates.js';
import { splitNumber } from '../cells/numbers.js';
import { statusWords } from '../cells/statuses.js';
import { zoneNamed } from '../cells/zones.js';
import { holdsForMost } from '../formats/table.js';
import type { Reading } from '../reading.js';
import type { Head } from './header.js';
import { longOrders } from './money-columns.js';
import type { Platform } from './platforms.js';
import { type Columns, normalise, ORDER_ROLES, type OrderRole, rankOf } from './roles.js';

/** How the rows of a table make up orders, where it has more to say than each line's money. */
export interface OrderLayout {
  platform: Platform | undefined;
  hasTotal: boolean;
  /** Whether an order in it is the whole of that order, and not perhaps some of its lines. */
  isWhole: boolean;
  /** Whether the discount has yet to be taken off. */
  isGross: boolean;
  /** Set if the discount is a rate: the value that means 100% off. */
  discountOutOf: 1 | 100 | undefined;
  /** Whether each line has its own amount. If not, an amount that all lines repeat counts once. */
  isByLine: Record<'refunded' | 'discount', boolean>;
  /** Further columns of statuses, any of which can cancel an order. */
  otherStatuses: number[];
}

const numberIn = (cell: string): number => {
  const number = splitNumber(cell.replace(/ ?%$/, ''));
  return Number(number?.point ?? number?.comma);
};

function fits(head: Head, index: number, role: OrderRole, reading: Reading): boolean {
  const cells = head.cells(index);
  const isDated = (cell: string): boolean => isTime(cell, reading.calendar);
  if (role === 'phone') return true;
  if (role === 'timeZone') return holdsForMost(cells, zoneNamed);
  if (role === 'updated') return holdsForMost(cells, isDated);
  if (role === 'cancelled')
    return cells.every((cell) => isDated(cell) || readFlag(cell) !== undefined);
  if (role === 'status')
    return (
      normalise(head.headers[index]) !== 'status' ||
      cells.length === 0 ||
      cells.some(statusWords(reading.statuses))
    );
  // 0 and 1 alone, under a name that does not say "amount", are no and yes.
  const isFlag =
    cells.includes('1') &&
    cells.every((cell) => /^[01]$/.test(cell)) &&
    !/amount|total/i.test(head.headers[index]);
  return (
    !isFlag && (cells.length === 0 || holdsForMost(cells, (cell) => !Number.isNaN(numberIn(cell))))
  );
}

const isGrossAmount = (head: Head, { price, amount }: Columns): boolean =>
  amount === undefined ? price !== undefined : /gross/i.test(head.headers[amount]);

/** Adds the roles that neither the user nor a platform has settled. */
export function withOrderColumns(
  head: Head,
  given: Columns,
  reading: Reading,
  notes: string[],
): Columns {
  const columns = { ...given };
  const isOfEmails = columns.customer === undefined || /mail/i.test(head.headers[columns.customer]);
  for (const role of ORDER_ROLES) {
    if (role in columns || (role === 'phone' && !isOfEmails)) continue;
    const named = head.headers
      .map((header, index) => ({ index, rank: rankOf(header, role) ?? -1 }))
      .filter(({ index, rank }) => rank >= 0 && !Object.values(columns).includes(index))
      .sort((a, b) => a.rank - b.rank);
    const fitting = named.filter(({ index }) => fits(head, index, role, reading));
    columns[role] = (
      fitting.find(({ index }) => head.cells(index).length > 0) ?? fitting[0]
    )?.index;
    if (role !== 'status' || named.length === 0 || fitting.length > 0) continue;
    const [name, words] = [
      head.name(named[0].index),
      [...new Set(head.cells(named[0].index))].slice(0, 5),
    ];
    notes.push(
      `warning: ${name} is not taken as the status, as none of ${words.map(quote).join(', ')} is known to be an order's. files.statuses adds words.`,
    );
  }
  return columns;
}

/** Whether any column says more of an order than what its lines cost. */
export function saysMore(head: Head, columns: Columns): boolean {
  const { status, cancelled, refunded, discount, updated } = columns;
  return (
    (status ?? cancelled ?? refunded ?? updated) !== undefined ||
    (discount !== undefined && isGrossAmount(head, columns))
  );
}

function rateOf(head: Head, index: number): OrderLayout['discountOutOf'] {
  const [header, cells] = [head.headers[index], head.cells(index)];
  if (cells.some((cell) => cell.endsWith('%'))) return 100;
  const numbers = cells.map(numberIn).filter((number) => number > 0);
  const areShares = numbers.length > 0 && numbers.every((number) => number < 1);
  if (/%|percent|pct|rate/i.test(header)) return areShares ? 1 : 100;
  return areShares && /^discounts?$/i.test(header) ? 1 : undefined;
}

/** Undefined for a table of plain lines. */
export function orderLayoutOf(
  head: Head,
  columns: Columns,
  platform: Platform | undefined,
  reading: Reading,
  notes: string[],
): OrderLayout | undefined {
  const { order, orderTotal, item, status, discount } = columns;
  const hasTotal = orderTotal !== undefined && order !== undefined;
  if (!hasTotal && !platform && !saysMore(head, columns)) return undefined;
  const orders = longOrders(head, order);
  const isByLine = (index: number | undefined): boolean =>
    index !== undefined &&
    (/line|item/i.test(head.headers[index]) ||
      orders.some(([first, ...more]) =>
        more.some(
          (row) => row[index] !== first[index] && numberIn(row[index] ?? '') !== 0 && row[index],
        ),
      ));
  const isGross = orderTotal === undefined && (platform?.isGross ?? isGrossAmount(head, columns));
  const discountOutOf = discount === undefined ? undefined : rateOf(head, discount);
  if (discount !== undefined && isGross) {
    const how = discountOutOf
      ? `a ${discountOutOf === 1 ? 'share of 1' : 'percentage'}`
      : 'an amount';
    notes.push(`${head.name(discount)} is taken off as ${how}. --columns discount=none leaves it.`);
  }
  const isStatus = (header: string, index: number): boolean =>
    index !== status &&
    (rankOf(header, 'status') !== undefined || normalise(header) === 'itemstatus');
  return {
    platform,
    hasTotal,
    isWhole: hasTotal || (item === undefined && orders.length === 0),
    isGross,
    discountOutOf,
    isByLine: { refunded: isByLine(columns.refunded), discount: isByLine(discount) },
    otherStatuses:
      status === undefined || reading.choices.status !== undefined
        ? []
        : [...head.headers.keys()].filter((index) => isStatus(head.headers[index], index)),
  };
}
