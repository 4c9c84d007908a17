import { UsageError } from '../../../base/errors.js';
import { quote } from '../../../events/refusal.js';
import { isBlank, readFlag, typeWords } from '../cells/cells.js';
import { isTime, readClock, splitDate } from '../cells/dates.js';
import { splitNumber } from '../cells/numbers.js';
import { holdsForMost, type Table } from '../formats/table.js';
import type { Reading } from '../reading.js';
import type { Head } from './header.js';
import { listColumns } from './list-columns.js';
import { settleMoney } from './money-columns.js';
import { saysMore, withOrderColumns } from './order-columns.js';
import { type Platform, platformOf } from './platforms.js';
import { ALL_ROLES, type Columns, ROLES, type Role, rankOf } from './roles.js';

const MONEY: Role[] = ['price', 'amount', 'orderTotal'];

/** Says that a role has no column, in a file where another column would be taken for it. */
const NONE = 'none';

const isClock = (cell: string): boolean => /[:hm]/i.test(cell) && readClock(cell) !== undefined;

/** Shopify calls the order "Name", and leaves its fields empty after the first line. */
export const isShopify = (head: Head): boolean =>
  head.named('Name').length === 1 && head.headers.some((header) => /^lineitem[ _]/i.test(header));

/** The column that a choice names; undefined if there is none. */
export function chosenColumn(
  file: string,
  head: Head,
  choice: string | number,
): number | undefined {
  const position = /^\d+$/.test(String(choice)) ? Number(choice) : 0;
  if (position >= 1 && position <= head.headers.length) return position - 1;
  const found = head.named(String(choice));
  if (found.length <= 1) return found[0];
  throw new UsageError(
    `${file}: columns ${found.map((i) => i + 1).join(' and ')} are each called ${quote(String(choice))}. Give --columns a position.`,
  );
}

/** Whether a column's cells suit the role that its header suggests. */
function fits(head: Head, index: number, role: Role, reading: Reading): boolean {
  const cells = head.cells(index);
  const rank = rankOf(head.headers[index], role);
  if (role === 'time') return !holdsForMost(cells, isClock);
  if (role === 'timeOfDay') return holdsForMost(cells, isClock);
  if (role === 'type') return rank === 0 || cells.some(typeWords(reading.types));
  if (role === 'promotion') return holdsForMost(cells, (cell) => readFlag(cell) !== undefined);
  if (role === 'amount' && /^value$/i.test(head.headers[index])) return cells.some(splitNumber);
  // WooCommerce gives every guest the id 0.
  const hasBilling = head.headers.some((header) => /billing.*email|email.*billing/i.test(header));
  return !(role === 'customer' && hasBilling && cells.includes('0'));
}

/** The columns whose names are usual for a role, the best first. */
export function candidates(head: Head, role: Role): { index: number; rank: number }[] {
  const found = head.headers.flatMap((header, index) => {
    const rank = rankOf(header, role);
    return rank === undefined ? [] : { index, rank };
  });
  if (role === 'order' && isShopify(head)) found.push({ index: head.named('Name')[0], rank: -1 });
  return found.sort((a, b) => a.rank - b.rank);
}

function whyBetter(head: Head, role: Role, taken: number, other: number): string {
  const [few, many] = [taken, other].map((index) => new Set(head.cells(index)).size);
  if (many === 0) return 'which is empty in the first rows';
  const missed = head.rows.filter((row) => isBlank(row[taken] ?? '') && !isBlank(row[other] ?? ''));
  if (role === 'customer' && missed.length > 0) {
    return `though ${missed.length} of the first ${head.rows.length} rows have only that one, and are anonymous`;
  }
  if (role !== 'customer' || rankOf(head.headers[taken], role) !== 0) {
    return 'as its name is the more usual';
  }
  const counts = few < many ? ` (${few} against ${many} in the first rows)` : '';
  return `as a unique id names the person, where the other may be new for each order${counts}`;
}

export function usualColumn(
  file: string,
  head: Head,
  role: Role,
  used: (number | undefined)[],
  reading: Reading,
  notes: string[],
): number | undefined {
  const named = candidates(head, role).filter(({ index }) => !used.includes(index));
  const fitting = named.filter(({ index }) => fits(head, index, role, reading));
  const filled = fitting.filter(({ index }) => head.cells(index).length > 0);
  const [best, ...others] = filled.length > 0 ? filled : fitting;
  const flag = (index: number): string => `--columns ${role}=${head.name(index)}`;
  for (const { index } of role.startsWith('time') ? [] : named) {
    if (fitting.some((column) => column.index === index) || !head.cells(index).length) continue;
    const why = role === 'customer' ? 'its 0 stands for any guest' : 'its cells do not fit';
    notes.push(`${head.name(index)} is not taken as the ${role}: ${why}. ${flag(index)} takes it.`);
  }
  if (!best) return undefined;
  const differs = ({ index }: { index: number }): boolean =>
    head.rows.some((row) => row[index] !== row[best.index]);
  const equals = others.filter(({ rank }) => rank === best.rank).filter(differs);
  if (equals.length > 0) {
    const names = [best, ...equals].map(({ index }) => quote(head.headers[index]));
    throw new UsageError(
      `${file}: ${names.join(', ')} could each be the ${role}. Choose with --columns ${role}=HEADER, or its position.`,
    );
  }
  const next = others[0] ?? fitting.find((column) => column !== best);
  if (next) {
    const why = whyBetter(head, role, best.index, next.index);
    notes.push(
      `the ${role} is ${head.name(best.index)} and not ${head.name(next.index)}, ${why}. ${flag(next.index)} takes the other.`,
    );
  }
  return best.index;
}

/** A table that lacks what sales need. In a workbook, such a sheet is passed over. */
export class NoSuchColumns extends UsageError {}

function lacking(file: string, head: Head, missing: Role[], { calendar }: Reading): NoSuchColumns {
  const dated = [...head.headers.keys()].find((index) =>
    holdsForMost(head.cells(index), (cell) => isTime(cell, calendar)),
  );
  if (!head.hasHeader) {
    return new NoSuchColumns(
      `${file}: found no header; the first row is ${head.list()}. Give positions from 1, such as --columns customer=${dated === 0 ? 2 : 1},time=${(dated ?? 1) + 1}, and likewise for amount, quantity, order, item and type.`,
    );
  }
  const hint =
    missing.includes('time') && dated !== undefined ? ` ${head.name(dated)} holds dates.` : '';
  const advice =
    missing.includes('customer') && head.named('id').length === 0
      ? ''
      : ` If it has one row a customer and no sales, pass --customer-table ${file}.`;
  return new NoSuchColumns(
    `${file}: found no ${missing.join(' or ')} column among ${head.list()}. Name ${missing.length > 1 ? 'them' : 'it'} with --columns ${missing.map((role) => `${role}=HEADER`).join(',')}.${hint}${advice}`,
  );
}

/** A bare `ID` that comes back on other days is not a row's or an order's. */
function returningId(head: Head, columns: Columns, notes: string[]): number | undefined {
  const [id] = head.named('id');
  const { time } = columns;
  if (id === undefined || time === undefined || Object.values(columns).includes(id))
    return undefined;
  const visits = new Set(
    head.rows
      .filter((row) => !isBlank(row[id] ?? ''))
      .map((row) => `${row[id]}\0${splitDate(row[time] ?? '')?.parts}`),
  );
  if (visits.size < 1.1 * new Set(head.cells(id)).size || visits.size === 0) return undefined;
  notes.push(
    `the customer is ${head.name(id)}, as the same one comes back on other days. --columns customer=HEADER names another.`,
  );
  return id;
}

/** The column of each role in a table of sales or other events. */
export interface FoundColumns {
  columns: Columns;
  platform: Platform | undefined;
  /** The customer column that the usual names alone give, if the platform's is another. Format 1 read that one. */
  formerCustomer: number | undefined;
}

function chosenColumns(file: string, head: Head, { choices }: Reading): Columns {
  const columns: Columns = {};
  for (const role of ALL_ROLES) {
    const choice = choices[role];
    if (choice === undefined) continue;
    columns[role] = chosenColumn(file, head, choice);
    if (columns[role] !== undefined || choice === NONE) continue;
    throw new NoSuchColumns(
      `${file}: ${role}=${choice} in --columns or files.columns names no column. It has ${head.list()}.`,
    );
  }
  return columns;
}

const moneyOf = ({ orderTotal, amount, price }: Columns): number | undefined =>
  orderTotal ?? amount ?? price;

/** The platform whose export this is, unless the user has chosen another money column than its own. */
function platformFor(head: Head, chosen: Columns): Platform | undefined {
  const platform = platformOf(head);
  return platform && [undefined, moneyOf(platform.columns)].includes(moneyOf(chosen))
    ? platform
    : undefined;
}

function formerCustomerOf(head: Head, columns: Columns, reading: Reading): number | undefined {
  const best = candidates(head, 'customer').find(
    ({ index }) => head.cells(index).length > 0 && fits(head, index, 'customer', reading),
  );
  return best?.index === columns.customer ? undefined : best?.index;
}

/** Assigns columns to roles. Each choice between several candidates is explained in `notes`. */
export function findColumns(
  { name: file, list }: Table,
  head: Head,
  reading: Reading,
  notes: string[],
): FoundColumns {
  const chosen = chosenColumns(file, head, reading);
  const platform = platformFor(head, chosen);
  // Money that the user has named is not overruled by a column that was only guessed.
  const isMoneyChosen = moneyOf(chosen) !== undefined;
  const known = { ...(platform?.columns ?? (list !== undefined && listColumns(head, list))) };
  if (isMoneyChosen && !platform) for (const role of MONEY) delete known[role];
  const columns: Columns = { ...known, ...chosen };
  const notesOf = new Map<Role, string[]>();
  for (const role of ROLES) {
    if (role in columns || (isMoneyChosen && MONEY.includes(role))) continue;
    if (role === 'timeOfDay' && hasClock(head, columns.time)) continue;
    const own: string[] = [];
    columns[role] = usualColumn(file, head, role, Object.values(columns), reading, own);
    notesOf.set(role, own);
  }
  if (!('customer' in chosen)) columns.customer ??= returningId(head, columns, notes);
  const later: string[] = [];
  const all = withOrderColumns(head, columns, reading, later);
  if (all.customer === undefined && !('customer' in chosen))
    [all.customer, all.phone] = [all.phone, undefined];
  const missing = (['customer', 'time'] as const).filter((role) => all[role] === undefined);
  if (missing.length > 0) throw lacking(file, head, missing, reading);
  const isSettled = isMoneyChosen || moneyOf(known) !== undefined;
  const takesTotal = all.order !== undefined && (isSettled || saysMore(head, all));
  const settled = settleMoney(file, head, all, { isChosen: isSettled, takesTotal }, later);
  // How a column was chosen is of no interest once another has replaced it.
  for (const [role, own] of notesOf) if (settled[role] === columns[role]) notes.push(...own);
  notes.push(...later);
  return {
    columns: settled,
    platform,
    formerCustomer: platform && formerCustomerOf(head, settled, reading),
  };
}

/** Midnight does not count: a spreadsheet adds that to plain dates. */
function hasClock(head: Head, index: number | undefined): boolean {
  const isTimed = (cell: string): boolean =>
    /^\d{9}/.test(cell) || /[1-9]/.test(splitDate(cell)?.clock ?? '');
  return index === undefined || head.cells(index).some(isTimed);
}
