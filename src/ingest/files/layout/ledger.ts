// Tables whose rows are not all sales: logs of browsing, and the accounts of payment services and
// marketplaces, which also list fees, payouts and the shop's own spending.
import { quote } from '../../../events/refusal.js';
import type { Reading } from '../reading.js';
import type { TypeMeaning } from '../words/language.js';
import { typeWords } from '../words/meanings.js';
import type { Head } from './header.js';
import { candidates, fits, usualColumn } from './named-columns.js';
import type { Platform } from './platforms.js';
import type { Columns } from './roles.js';
import { consistsOf, mentions } from './usual-names.js';

export interface Ledger {
  /** Whether it is an account, in which money that comes in is positive and money that goes out is negative. */
  isAccount: boolean;
  typeOf(cell: string): TypeMeaning | undefined;
  /** The first rows, less those whose type is left out. */
  sales: Head;
}

/** The words of a column that have no meaning, if they are on so many rows that the command would fail. */
export function unknownWords(
  head: Head,
  index: number,
  meaningOf: (cell: string) => unknown,
  reading: Reading,
): string[] {
  const cells = head.cells(index);
  const words = [...new Set(cells)].filter((word) => meaningOf(word) === undefined);
  const rows = cells.filter((cell) => words.includes(cell)).length;
  return rows > reading.maxRejectedShare * head.rows.length ? words : [];
}

/** No more are put to the user: with so many, the column is something else. */
export const MOST_WORDS = 40;

function askAboutTypes(head: Head, index: number, reading: Reading, isAccount: boolean): void {
  const words = unknownWords(head, index, typeWords(reading.types, isAccount), reading);
  if (words.length === 0) return;
  const likelyOf = (word: string): TypeMeaning =>
    typeWords({}, true)(word) ?? (isAccount ? 'skip' : 'purchase');
  throw head.ask(
    `${words.slice(0, MOST_WORDS).map(quote).join(', ')} in column ${head.name(index)} may be any type of row. With --types, call each a purchase, refund, view, favorite or cart, or skip it. If every row is a sale, pass --columns type=none.`,
    words.length > MOST_WORDS
      ? { columns: { type: 'none' } }
      : { types: Object.fromEntries(words.map((word) => [word, likelyOf(word)])) },
  );
}

/** A log of views whose column of types has no usual header would be read as purchases. */
function askAboutBehaviour(head: Head, columns: Columns, reading: Reading): void {
  const typeOf = typeWords(reading.types);
  const isBrowsing = (cell: string): boolean =>
    ['view', 'favorite', 'cart'].includes(typeOf(cell) ?? '');
  const hasViews = (index: number): boolean =>
    head.cells(index).some((cell) => typeOf(cell) === 'view');
  const index = head.free(columns).find((each) => head.holds(each, isBrowsing) && hasViews(each));
  if (index === undefined) return;
  throw head.ask(
    `column ${head.name(index)} holds types of event, such as views. Pass --columns type=${head.name(index)} to read it, or type=none if every row is a sale.`,
    { columns: { type: head.choice(index) } },
  );
}

/** Settles the column of types, and in an account the two sides of a payment. */
export function ledgerOf(
  head: Head,
  settled: Columns,
  platform: Platform | undefined,
  reading: Reading,
  notes: string[],
): Ledger & { given: Columns } {
  const given = { ...settled };
  const payer = head.headers.findIndex((header) => consistsOf(header, 'sender email'));
  if (!('payee' in given))
    given.payee = payer < 0 ? undefined : candidates(head, 'payee')[0]?.index;
  if (given.payee !== undefined && payer >= 0 && !('customer' in given)) given.customer = payer;
  const hasFees = head.headers.some((header) => mentions(header, 'fee'));
  const isOfAccount = (index: number | undefined): boolean =>
    (given.payee ?? platform?.accountTypes) !== undefined ||
    (index !== undefined && hasFees && head.cells(index).map(typeWords({})).includes('skip'));
  if (!('type' in given)) {
    const isFit = (index: number): boolean =>
      isOfAccount(index) || fits(head, index, 'type', reading);
    given.type = usualColumn(head, 'type', given, isFit, notes);
    if (given.type === undefined) askAboutBehaviour(head, given, reading);
  }
  const { type } = given;
  const isAccount = isOfAccount(type);
  const typeOf = typeWords({ ...platform?.accountTypes, ...reading.types }, isAccount);
  if (type === undefined) return { given, isAccount, typeOf, sales: head };
  askAboutTypes(head, type, reading, isAccount);
  return {
    given,
    isAccount,
    typeOf,
    sales: head.withRows((row) => typeOf(row[type] ?? '') !== 'skip'),
  };
}
