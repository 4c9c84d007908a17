// Finds the time, the order and the customer by their values, where no header names them.
import type { Calendar } from '../../../events/calendar.js';
import { MS_PER_DAY } from '../../../events/calendar.js';
import { isBlank } from '../cells/cells.js';
import { isDate, readClock, readCount, splitDate } from '../cells/dates.js';
import type { Head } from './header.js';
import type { Columns } from './roles.js';
import { consistsOf, mentions } from './usual-names.js';

/** A column that may have a role. If it is not sure, the user is asked. */
export interface Guess {
  index: number;
  isSure: boolean;
  why: string;
}

/** Ids look like epoch times too, so a column of counts must lie between this and today. */
const EARLIEST_COUNT = Date.UTC(2000, 0);
/** With fewer orders of several lines, a column may agree with them by chance. */
const ENOUGH_ORDERS = 5;

export const isClock = (cell: string): boolean =>
  /[:hm]/i.test(cell) && readClock(cell) !== undefined;

/** The rows that have each value of a column. */
function rowsBy(head: Head, index: number): string[][][] {
  const groups = new Map<string, string[][]>();
  for (const row of head.rows) {
    const value = row[index] ?? '';
    if (!isBlank(value)) groups.get(value)?.push(row) ?? groups.set(value, [row]);
  }
  return [...groups.values()];
}

/** How many different values these rows have, not counting empty cells. */
const distinct = (rows: string[][], read: (row: string[]) => string | undefined): number =>
  new Set(rows.map(read).filter(Boolean)).size;

const dayIn = (row: string[], time: number): string | undefined =>
  splitDate(row[time] ?? '')?.parts.join() ?? row[time];

/** The orders in the first rows that have several lines, not all alike. A continuation row belongs to the order above it. */
export function longOrders(head: Head, { order, time, item }: Columns): string[][][] {
  if (order === undefined) return [];
  const orders = new Map<string, string[][]>();
  let id = '';
  for (const row of head.rows) {
    const continues = time !== undefined && item !== undefined && !row[time] && row[item];
    if (row[order] || !continues) id = row[order];
    if (id) orders.get(id)?.push(row) ?? orders.set(id, [row]);
  }
  return [...orders.values()].filter((rows) => rows.some((row) => `${row}` !== `${rows[0]}`));
}

/** Sure if it is the only column of dates that may be of a sale. */
export function guessTime(head: Head, columns: Columns, calendar: Calendar): Guess | undefined {
  const isRecent = (cell: string): boolean => {
    const time = (cell.length > 9 && readCount(cell, calendar)) || 0;
    return time >= EARLIEST_COUNT && time < Date.now() + MS_PER_DAY;
  };
  const free = head.free(columns);
  const dated = free.filter((index) => head.holds(index, isDate));
  const counted = free.filter(
    (index) => head.holds(index, isRecent) && !mentions(head.headers[index], 'id', 'number'),
  );
  const likely = dated.filter(
    (index) =>
      !mentions(
        head.headers[index],
        'otherDate',
        'updated',
        'cancelled',
        'refund',
        'shipping',
        'id',
        'number',
      ),
  );
  const [index] = [...likely, ...counted, ...dated];
  if (index === undefined) return undefined;
  return { index, isSure: likely.length === 1, why: 'holds dates' };
}

/** 1, 2, 3 and so on start again in each file, so they cannot tell orders apart. */
const isRowNumber = (cells: string[]): boolean =>
  /^[01]$/.test(cells[0]) && cells.every((cell, i) => Number(cell) === Number(cells[0]) + i);

/** An order's id has one customer and one day. It is a bare `ID`, or else it repeats on the order's lines. */
export function guessOrder(head: Head, columns: Columns): Guess | undefined {
  const { customer, time, item, type } = columns;
  if (time === undefined) return undefined;
  const isOrder = (index: number): boolean => {
    const [header, cells] = [head.headers[index], head.cells(index)];
    const isBare = consistsOf(header, 'id|number');
    const isCode = (cell: string): boolean =>
      /^[^.,\s]*\d[^.,\s]*$/.test(cell) && !isDate(cell) && !isClock(cell);
    if (!head.holds(index, isCode) || (!isBare && type !== undefined)) return false;
    const groups = rowsBy(head, index);
    const long = groups.filter((rows) => rows.length > 1);
    const isOne = (rows: string[][]): boolean =>
      distinct(rows, (row) => dayIn(row, time)) <= 1 &&
      (customer === undefined || distinct(rows, (row) => row[customer]) <= 1);
    if (!long.every(isOne)) return false;
    if (isBare) return long.length > 0 || (item === undefined && !isRowNumber(cells));
    // An order's total repeats on its lines too, but amounts differ in length.
    const lengths = cells.map(({ length }) => length);
    const isEven = Math.max(...lengths) - Math.min(...lengths) <= 1;
    const days = distinct(head.rows, (row) => dayIn(row, time));
    const isPersonal =
      customer !== undefined && groups.length <= new Set(head.cells(customer)).size;
    return isEven && !isPersonal && groups.length > days && long.length >= ENOUGH_ORDERS;
  };
  const index = head.free(columns).find(isOrder);
  if (index === undefined) return undefined;
  return { index, isSure: true, why: 'has one customer and one day for each value' };
}

/** A customer comes back on other days, and is the same on all lines of an order. */
export function guessCustomer(head: Head, columns: Columns): Guess | undefined {
  const { time, item, type } = columns;
  const free = head.free(columns).filter((index) => head.cells(index).length > 0);
  const addresses = free.filter((index) => head.holds(index, (cell) => /^\S+@\S+$/.test(cell)));
  if (addresses.length > 0)
    return { index: addresses[0], isSure: addresses.length === 1, why: 'holds e-mail addresses' };
  const name = free.find((index) => consistsOf(head.headers[index], 'name'));
  if (name !== undefined)
    return { index: name, isSure: (item ?? type) !== undefined, why: 'holds names' };

  const orders = longOrders(head, columns);
  const isFigure = (cell: string): boolean =>
    isDate(cell) || isClock(cell) || /\d[.,]\d/.test(cell);
  const returning = free
    .filter((index) => time !== undefined && !head.holds(index, isFigure))
    .filter((index) => orders.every((rows) => distinct(rows, (row) => row[index]) <= 1))
    .map((index) => {
      const groups = rowsBy(head, index);
      const visits = groups.map((rows) => distinct(rows, (row) => dayIn(row, time as number)));
      return { index, count: groups.length, visits: visits.reduce((sum, days) => sum + days, 0) };
    })
    .filter(({ count, visits }) => visits >= 1.1 * count)
    .sort((a, b) => b.count - a.count);
  const bare = returning.find(({ index }) => consistsOf(head.headers[index], 'id'));
  const [best] = bare ? [bare] : returning;
  // A shop or a till comes back too, but there are few of those.
  const isOnly = best?.count >= 4 * Math.max(ENOUGH_ORDERS, returning[1]?.count ?? 0);
  const isSure = bare !== undefined || (orders.length >= ENOUGH_ORDERS && isOnly);
  const named = free.find((index) =>
    mentions(head.headers[index], 'person', 'login', 'fullName', 'account'),
  );
  if (!isSure && named !== undefined) return { index: named, isSure, why: 'has a likely name' };
  return best && { index: best.index, isSure, why: 'has values that come back on other days' };
}
