// Finds the column of a role by its header, or by the user's choice.
import { UsageError } from '../../../base/errors.js';
import { quote } from '../../../events/refusal.js';
import { isBlank, isRuinedId, readFlag } from '../cells/cells.js';
import { isTime } from '../cells/dates.js';
import type { Reading } from '../reading.js';
import { typeWords } from '../words/meanings.js';
import { sizesOf, totalOver } from './arithmetic.js';
import type { Head } from './header.js';
import { isClock } from './repetition.js';
import type { AnyRole, Columns, Role } from './roles.js';
import { mentions, rankOf } from './usual-names.js';

const NUMBERS: Role[] = ['quantity', 'price', 'amount', 'orderTotal'];
/** A column gives way to a less usual one that fills its gaps on more than this share of the rows. */
const MOST_GAPS: Partial<Record<Role, number>> = { customer: 0.5, time: 0.5, order: 0.2 };

/** The column that a choice names; undefined if there is none. */
export function chosenColumn(head: Head, choice: string | number): number | undefined {
  const position = /^\d+$/.test(String(choice)) ? Number(choice) : 0;
  if (position >= 1 && position <= head.headers.length) return position - 1;
  const found = head.named(String(choice));
  if (found.length <= 1) return found[0];
  throw new UsageError(
    `${head.file}: columns ${found.map((i) => i + 1).join(' and ')} are each called ${quote(String(choice))}. Give --columns a position.`,
  );
}

/** The columns whose names are usual for a role, the best first. */
export function candidates(head: Head, role: AnyRole): { index: number; rank: number }[] {
  const found = head.headers.flatMap((header, index) => {
    const rank = rankOf(header, role);
    return rank === undefined ? [] : { index, rank };
  });
  return found.sort((a, b) => a.rank - b.rank);
}

/** A column of payment methods or channels is also called Type, and has no refund, view or payout among them. */
function holdsTypes(head: Head, index: number, reading: Reading, isAccount: boolean): boolean {
  const types = head.cells(index).map(typeWords(reading.types, isAccount));
  const isOfEvents =
    rankOf(head.headers[index], 'type') === 0 && !mentions(head.headers[index], 'name');
  const known = types.filter(Boolean);
  return (
    isOfEvents ||
    known.length > 0.8 * types.length ||
    known.some((type) => type !== 'purchase' && type !== 'skip')
  );
}

/** Whether a column's cells suit the role that its header suggests. */
export function fits(
  head: Head,
  index: number,
  role: Role,
  reading: Reading,
  isAccount = false,
): boolean {
  const cells = head.cells(index);
  if (role === 'time') {
    const isNamedDate = mentions(head.headers[index], 'date', 'instant', 'day', 'at');
    return isNamedDate
      ? !head.holds(index, isClock)
      : head.holds(index, (cell) => isTime(cell, reading.calendar));
  }
  if (role === 'timeOfDay') return head.holds(index, isClock);
  if (role === 'type') return holdsTypes(head, index, reading, isAccount);
  if (role === 'promotion') return head.holds(index, (cell) => readFlag(cell) !== undefined);
  if (NUMBERS.includes(role)) return cells.length === 0 || cells.some((cell) => /\d/.test(cell));
  // WooCommerce gives every guest the id 0.
  const hasBilling = head.headers.some((header) => /billing.*email|email.*billing/i.test(header));
  return !(role === 'customer' && hasBilling && cells.includes('0'));
}

/** How many rows have only the second of two columns. */
const gapsIn = (head: Head, taken: number, other: number): number =>
  head.rows.filter((row) => isBlank(row[taken] ?? '') && !isBlank(row[other] ?? '')).length;

function whyBetter(head: Head, role: Role, taken: number, other: number): string {
  const [few, many] = [taken, other].map((index) => new Set(head.cells(index)).size);
  if (isRounded(head, other)) return 'whose ids a spreadsheet has rounded';
  if (many === 0) return 'which is empty in the first rows';
  const [missed, filled] = [gapsIn(head, taken, other), gapsIn(head, other, taken)];
  if (role === 'customer' && missed > 0)
    return `though ${missed} of the first ${head.rows.length} rows have only that one, and are anonymous`;
  if (filled > 0) return `which is empty in ${filled} more of the first rows`;
  if (role !== 'customer' || rankOf(head.headers[taken], role) !== 0)
    return 'as its name is the more usual';
  const counts = few < many ? ` (${few} against ${many} in the first rows)` : '';
  return `as a unique id names the person, where the other may be new for each order${counts}`;
}

/** Whether two columns put the rows into the same groups, as an order's id and its number do. */
function groupAlike(head: Head, a: number, b: number): boolean {
  const count = (keyOf: (row: string[]) => string): number => new Set(head.rows.map(keyOf)).size;
  const pairs = count((row) => `${row[a]}\0${row[b]}`);
  return pairs === count((row) => row[a]) && pairs === count((row) => row[b]);
}

/** Chooses among columns with equally usual names and different cells, or asks. */
function oneOf(head: Head, role: Role, equals: number[]): number {
  // The choice of these changes nobody's money or frequency.
  if (role === 'item' || role === 'category') return equals[0];
  if (role === 'order' && equals.every((index) => groupAlike(head, index, equals[0])))
    return equals[0];
  const tops = equals.filter((index) => !totalOver(head, sizesOf(head, index), equals));
  if (tops.length === 1) return tops[0];
  const names = equals.map((index) => quote(head.headers[index]));
  throw head.ask(
    `${names.join(', ')} could each be the ${role}. Choose with --columns ${role}=HEADER, or its position.`,
    { columns: { [role]: head.choice(tops[0] ?? equals[0]) } },
  );
}

const isRounded = (head: Head, index: number): boolean => head.cells(index).some(isRuinedId);

/** An id that a spreadsheet has rounded can be replaced by another column. For a customer, that is the user's choice. */
function withoutRounded<Column extends { index: number }>(
  head: Head,
  role: Role,
  all: Column[],
): Column[] {
  if (!['customer', 'order', 'item'].includes(role)) return all;
  const whole = all.filter(({ index }) => !isRounded(head, index));
  if (whole.length === 0 || whole[0] === all[0]) return whole.length > 0 ? whole : all;
  if (role !== 'customer') return whole;
  const [rounded, other] = [all[0], whole[0]].map(({ index }) => head.name(index));
  throw head.ask(
    `${rounded} holds ids that a spreadsheet has rounded, as in 1.23E+15, so different customers would count as one. Export again with that column as text, or pass --columns customer=${other}.`,
    { columns: { customer: head.choice(whole[0].index) } },
  );
}

/** The best of the unused columns that are named for a role. A choice among several is explained in `notes`. */
export function usualColumn(
  head: Head,
  role: Role,
  used: Columns,
  isFit: (index: number) => boolean,
  notes: string[],
): number | undefined {
  const free = head.free(used);
  const named = candidates(head, role).filter(({ index }) => free.includes(index));
  const fitting = named.filter(({ index }) => isFit(index));
  const flag = (index: number): string => `--columns ${role}=${head.name(index)}`;
  for (const { index } of role.startsWith('time') ? [] : named) {
    if (fitting.some((column) => column.index === index) || !head.cells(index).length) continue;
    const why = role === 'customer' ? 'its 0 stands for any guest' : 'its cells do not fit';
    notes.push(`${head.name(index)} is not taken as the ${role}: ${why}. ${flag(index)} takes it.`);
  }
  const mostGaps = (MOST_GAPS[role] ?? 1) * head.rows.length;
  const filled = fitting.filter(
    ({ index }) =>
      head.cells(index).length > 0 &&
      fitting.every((other) => gapsIn(head, index, other.index) <= mostGaps),
  );
  const [first, ...others] = withoutRounded(head, role, filled.length > 0 ? filled : fitting);
  if (!first) return undefined;
  const equals = others
    .filter(({ rank }) => rank === first.rank)
    .map(({ index }) => index)
    .filter((index) => head.rows.some((row) => row[index] !== row[first.index]));
  const best = equals.length > 0 ? oneOf(head, role, [first.index, ...equals]) : first.index;
  const next = [first, ...others, ...fitting].find(({ index }) => index !== best)?.index;
  if (next !== undefined) {
    const why = equals.length > 0 ? 'whose name is as usual' : whyBetter(head, role, best, next);
    notes.push(
      `the ${role} is ${head.name(best)} and not ${head.name(next)}, ${why}. ${flag(next)} takes the other.`,
    );
  }
  return best;
}
