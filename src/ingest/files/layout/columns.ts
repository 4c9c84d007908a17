// Gives each role of a table of sales its column: by the user's choice, by the platform's layout, by
// the usual names, and last by the columns' values. What is still in doubt is a question for the user.

import { splitDate } from '../cells/dates.js';
import type { Table } from '../formats/table.js';
import { Question } from '../question.js';
import type { Reading } from '../reading.js';
import { withCharges } from './charge-columns.js';
import type { Head } from './header.js';
import { type Ledger, ledgerOf } from './ledger.js';
import { listColumns } from './list-columns.js';
import { settleMoney } from './money-columns.js';
import { candidates, chosenColumn, fits, usualColumn } from './named-columns.js';
import { withOrderColumns } from './order-columns.js';
import { withPaidColumn } from './paid-column.js';
import { type Platform, platformOf } from './platforms.js';
import { type Guess, guessCustomer, guessOrder, guessTime } from './repetition.js';
import { ALL_ROLES, type ColumnChoices, type Columns, NONE, ROLES, type Role } from './roles.js';

const MONEY: Role[] = ['price', 'amount', 'orderTotal'];

/** A table that lacks what sales need. In a workbook, such a sheet is passed over. */
export class NoSuchColumns extends Question {}

/** The column of each role in a table of sales or other events. */
export interface FoundColumns extends Ledger {
  columns: Columns;
  platform: Platform | undefined;
  /** The customer column that the usual names alone give, if the platform's is another. Format 1 read that one. */
  formerCustomer: number | undefined;
}

function chosenColumns(head: Head, { choices }: Reading): Columns {
  const columns: Columns = {};
  for (const role of ALL_ROLES) {
    const choice = choices[role];
    if (choice === undefined) continue;
    columns[role] = chosenColumn(head, choice);
    if (columns[role] !== undefined || choice === NONE) continue;
    throw new NoSuchColumns(
      `${head.file}: ${role}=${choice} in --columns or files.columns names no column. It has ${head.list()}.`,
      {},
    );
  }
  return columns;
}

const moneyOf = ({ orderTotal, amount, price }: Columns): number | undefined =>
  orderTotal ?? amount ?? price;

function formerCustomerOf(head: Head, columns: Columns, reading: Reading): number | undefined {
  const best = candidates(head, 'customer').find(
    ({ index }) => head.cells(index).length > 0 && fits(head, index, 'customer', reading),
  );
  return best?.index === columns.customer ? undefined : best?.index;
}

/** Midnight does not count: a spreadsheet adds that to plain dates. */
function hasClock(head: Head, index: number | undefined): boolean {
  const isTimed = (cell: string): boolean =>
    /^\d{9}/.test(cell) || /[1-9]/.test(splitDate(cell)?.clock ?? '');
  return index !== undefined && head.cells(index).slice(0, 200).some(isTimed);
}

type Guesses = Partial<Record<'customer' | 'time', Guess>>;

function lacking(head: Head, missing: (keyof Guesses)[], guesses: Guesses): NoSuchColumns {
  const columns: ColumnChoices = {};
  for (const role of missing) if (guesses[role]) columns[role] = head.choice(guesses[role].index);
  if (!head.hasHeader) {
    columns.time ??= missing.includes('time') ? 2 : undefined;
    columns.customer = missing.includes('customer') ? (columns.time === 1 ? 2 : 1) : undefined;
    const example = missing.map((role) => `${role}=${columns[role]}`).join(',');
    return new NoSuchColumns(
      `${head.file}: found no header; the first row is ${head.list()}. Give positions from 1, such as --columns ${example}, and likewise for amount, quantity, order, item and type.`,
      { columns },
    );
  }
  const hints = missing.map(
    (role) => guesses[role] && ` ${head.name(guesses[role].index)} ${guesses[role].why}.`,
  );
  const advice =
    missing.includes('customer') && head.named('id').length === 0
      ? ''
      : ` If it has one row a customer and no sales, pass --customer-table ${head.file}.`;
  return new NoSuchColumns(
    `${head.file}: found no ${missing.join(' or ')} column among ${head.list()}. Name ${missing.length > 1 ? 'them' : 'it'} with --columns ${missing.map((role) => `${role}=HEADER`).join(',')}.${hints.join('')}${advice}`,
    { columns },
  );
}

/** Adds the time, the order and the customer where no header has named them. */
function addByValues(
  head: Head,
  columns: Columns,
  settled: Columns,
  reading: Reading,
  notes: string[],
): void {
  const guesses: Guesses = {};
  const take = (role: Role, find: () => Guess | undefined): Guess | undefined => {
    const guess = role in settled || columns[role] !== undefined ? undefined : find();
    if (!guess?.isSure || !head.hasHeader) return guess;
    columns[role] = guess.index;
    notes.push(
      `the ${role} is ${head.name(guess.index)}, which ${guess.why}. --columns ${role}=HEADER names another.`,
    );
    return guess;
  };
  guesses.time = take('time', () => guessTime(head, columns, reading.calendar));
  // Each of these two is surer once the other is known.
  take('customer', () => guessCustomer(head, columns));
  take('order', () => guessOrder(head, columns));
  guesses.customer = take('customer', () => guessCustomer(head, columns));
  if (columns.customer === undefined && !('customer' in settled))
    columns.customer = candidates(head, 'phone')[0]?.index;
  const missing = (['customer', 'time'] as const).filter((role) => columns[role] === undefined);
  if (missing.length > 0) throw lacking(head, missing, guesses);
}

/** Assigns columns to roles. Each choice between several candidates is explained in `notes`. */
export function findColumns(
  { list }: Table,
  all: Head,
  reading: Reading,
  notes: string[],
): FoundColumns {
  const chosen = chosenColumns(all, reading);
  const layout = platformOf(all);
  // With other money than the platform's own, only its order is of use.
  const platform =
    layout && [undefined, moneyOf(layout.columns)].includes(moneyOf(chosen)) ? layout : undefined;
  // Money that the user has named is not overruled by a column that was only guessed.
  const isMoneyChosen = moneyOf(chosen) !== undefined;
  const known = { ...(platform?.columns ?? (list !== undefined && listColumns(all, list))) };
  if (layout?.columns.order !== undefined) known.order = layout.columns.order;
  if (isMoneyChosen && !platform) for (const role of MONEY) delete known[role];
  const { given, ...ledger } = ledgerOf(all, { ...known, ...chosen }, platform, reading, notes);
  const head = ledger.sales;
  const columns = { ...given };
  const notesOf = new Map<Role, string[]>();
  for (const role of ROLES) {
    if (role in columns || (isMoneyChosen && MONEY.includes(role))) continue;
    if (role === 'timeOfDay' && hasClock(head, columns.time)) continue;
    const own: string[] = [];
    columns[role] = usualColumn(
      head,
      role,
      columns,
      (index) => fits(head, index, role, reading),
      own,
    );
    notesOf.set(role, own);
  }
  const later: string[] = [];
  addByValues(head, columns, given, reading, later);
  const withOrders = withOrderColumns(head, columns, reading);
  const isSettled = isMoneyChosen || moneyOf(known) !== undefined;
  const isDeclined = MONEY.some((role) => role in chosen);
  const paid =
    isSettled || isDeclined ? withOrders : withPaidColumn(head, withOrders, given, later);
  const money = settleMoney(head, paid, isSettled, later);
  const settled = isSettled ? money : withCharges(head, money, later);
  // How a column was chosen is of no interest once another has replaced it.
  for (const [role, own] of notesOf) if (settled[role] === columns[role]) notes.push(...own);
  notes.push(...later);
  const formerCustomer = platform && formerCustomerOf(head, settled, reading);
  return { ...ledger, columns: settled, platform, formerCustomer };
}
