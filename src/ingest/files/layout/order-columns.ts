// The columns that say what became of an order, and how they are to be read.
import { quote } from '../../../events/refusal.js';
import { readFlag } from '../cells/cells.js';
import { isTime } from '../cells/dates.js';
import { splitNumber } from '../cells/numbers.js';
import { zoneNamed } from '../cells/zones.js';
import type { Reading } from '../reading.js';
import type { StatusMeaning } from '../words/language.js';
import { likelyStatusOf, statusWords } from '../words/meanings.js';
import type { Head } from './header.js';
import { type Ledger, MOST_WORDS, unknownWords } from './ledger.js';
import { candidates } from './named-columns.js';
import type { Platform } from './platforms.js';
import { longOrders } from './repetition.js';
import { type Columns, NONE, ORDER_ROLES, type OrderRole } from './roles.js';
import { consistsOf, mentions, rankOf } from './usual-names.js';

/** In an account, a refund or a reversal has a row of its own, and money that is pending has not come. */
const IN_AN_ACCOUNT: Record<string, StatusMeaning> = {
  refunded: 'placed',
  reversed: 'placed',
  pending: 'cancelled',
};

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
  isByLine: Record<'refunded' | 'discount' | 'shipping', boolean>;
  /** Further columns of statuses, any of which can cancel an order. */
  otherStatuses: number[];
  /** The meanings of statuses that the platform or the user has given. */
  statuses: Record<string, StatusMeaning>;
  /** Whether the column of refunds says only yes or no. */
  isRefundFlag: boolean;
}

const numberIn = (cell: string): number => {
  const number = splitNumber(cell.replace(/ ?%$/, ''));
  return Number(number?.point ?? number?.comma);
};

/** 0 and 1 alone, under a name that does not say "amount", are no and yes. */
function holdsFlags(head: Head, index: number): boolean {
  const flags = head.cells(index).map(readFlag);
  return (
    flags.includes(true) &&
    !flags.includes(undefined) &&
    !mentions(head.headers[index], 'amount', 'total')
  );
}

function fits(head: Head, index: number, role: OrderRole, reading: Reading): boolean {
  const cells = head.cells(index);
  const isDated = (cell: string): boolean => isTime(cell, reading.calendar);
  if (role === 'phone') return true;
  if (role === 'timeZone') return cells.length > 0 && [...new Set(cells)].every(zoneNamed);
  if (role === 'updated') return head.holds(index, isDated);
  if (role === 'cancelled')
    return cells.every((cell) => isDated(cell) || readFlag(cell) !== undefined);
  if (role === 'status') {
    const statusOf = statusWords(reading.statuses);
    if (consistsOf(head.headers[index], 'state')) return head.holds(index, statusOf);
    return cells.length === 0 || [...new Set(cells)].some(statusOf);
  }
  if (holdsFlags(head, index)) return role === 'refunded';
  return cells.length === 0 || head.holds(index, (cell) => !Number.isNaN(numberIn(cell)));
}

/** Adds the roles that neither the user nor a platform has settled. */
export function withOrderColumns(head: Head, given: Columns, reading: Reading): Columns {
  const columns = { ...given };
  const isOfEmails = mentions(head.headers[columns.customer as number], 'email');
  for (const role of ORDER_ROLES) {
    if (role in columns || (role === 'phone' && !isOfEmails)) continue;
    const free = head.free(columns);
    const named = candidates(head, role)
      .map(({ index }) => index)
      .filter((index) => free.includes(index));
    const fitting = named.filter((index) => fits(head, index, role, reading));
    columns[role] = fitting.find((index) => head.cells(index).length > 0) ?? fitting[0];
    // A status whose words are all unknown is taken, so that the user is asked about them.
    if (role === 'status')
      columns.status ??= named.find(
        (index) =>
          !consistsOf(head.headers[index], 'state') &&
          (new Set(head.cells(index)).size > 1 || !consistsOf(head.headers[index], 'status')),
      );
  }
  return columns;
}

function askAboutStatuses(
  head: Head,
  index: number,
  own: OrderLayout['statuses'],
  reading: Reading,
): void {
  const words = unknownWords(head, index, statusWords(own), reading);
  if (words.length === 0) return;
  throw head.ask(
    `${words.slice(0, MOST_WORDS).map(quote).join(', ')} in column ${head.name(index)} ${words.length > 1 ? 'are no known statuses' : 'is no known status'}. With --statuses, call each placed, cancelled or refunded. If the column is not about orders, pass --columns status=none.`,
    words.length > MOST_WORDS
      ? { columns: { status: NONE } }
      : { statuses: Object.fromEntries(words.map((word) => [word, likelyStatusOf(word)])) },
  );
}

function rateOf(head: Head, index: number): OrderLayout['discountOutOf'] {
  const [header, cells] = [head.headers[index], head.cells(index)];
  if (cells.some((cell) => cell.endsWith('%'))) return 100;
  const numbers = cells.map(numberIn).filter((number) => number > 0);
  const areShares = numbers.length > 0 && numbers.every((number) => number < 1);
  if (header.includes('%') || mentions(header, 'rate')) return areShares ? 1 : 100;
  return areShares && consistsOf(header, 'discount') ? 1 : undefined;
}

/** Undefined for a table of plain lines. */
export function orderLayoutOf(
  {
    sales: head,
    columns,
    platform,
    isAccount,
  }: Ledger & { columns: Columns; platform: Platform | undefined },
  reading: Reading,
  notes: string[],
): OrderLayout | undefined {
  const { order, orderTotal, amount, price, item, status, cancelled, refunded, discount, updated } =
    columns;
  const hasTotal = orderTotal !== undefined && order !== undefined;
  // In an account, "Gross" is before the seller's fees, and after the discount.
  const isListed =
    amount === undefined ? price !== undefined : !isAccount && /gross/i.test(head.headers[amount]);
  const isGross = orderTotal === undefined && (platform?.isGross ?? isListed);
  const saysMore =
    (status ?? cancelled ?? refunded ?? updated ?? columns.tax ?? columns.shipping) !== undefined ||
    (discount !== undefined && isGross);
  if (!hasTotal && !platform && !saysMore) return undefined;
  const statuses = { ...(isAccount && IN_AN_ACCOUNT), ...platform?.statuses, ...reading.statuses };
  if (status !== undefined) askAboutStatuses(head, status, statuses, reading);
  const orders = longOrders(head, columns);
  const isByLine = (index: number | undefined): boolean =>
    index !== undefined &&
    (mentions(head.headers[index], 'line', 'item') ||
      orders.some(([first, ...more]) =>
        more.some(
          (row) => row[index] !== first[index] && numberIn(row[index] ?? '') !== 0 && row[index],
        ),
      ));
  const discountOutOf = discount === undefined ? undefined : rateOf(head, discount);
  if (discount !== undefined && isGross) {
    const how = discountOutOf
      ? `a ${discountOutOf === 1 ? 'share of 1' : 'percentage'}`
      : 'an amount';
    notes.push(`${head.name(discount)} is taken off as ${how}. --columns discount=none leaves it.`);
  }
  const isStatus = (header: string, index: number): boolean =>
    index !== status &&
    (rankOf(header, 'status') !== undefined ||
      consistsOf(header, 'item|line|shipping|refund status') ||
      (mentions(header, 'cancelled', 'refund') &&
        !mentions(header, 'amount') &&
        head.holds(index, statusWords(statuses))));
  return {
    platform,
    hasTotal,
    isWhole: hasTotal || (item === undefined && orders.length === 0),
    isGross,
    discountOutOf,
    statuses,
    isRefundFlag: refunded !== undefined && holdsFlags(head, refunded),
    isByLine: {
      refunded: isByLine(refunded),
      discount: isByLine(discount),
      shipping: isByLine(columns.shipping),
    },
    otherStatuses:
      status === undefined || reading.choices.status !== undefined
        ? []
        : [...head.headers.keys()].filter((index) => isStatus(head.headers[index], index)),
  };
}
