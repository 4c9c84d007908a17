// Stops at a cell which says that a sale did not stand, in a column that is not read.
import { quote } from '../../../events/refusal.js';
import { isBlank } from '../cells/cells.js';
import { WordColumn } from '../cells/word-column.js';
import type { Row } from '../formats/row.js';
import type { Reading } from '../reading.js';
import { likelyStatusOf, statusWords, typeWords } from '../words/meanings.js';
import type { Head } from './header.js';
import type { AnyRole, Columns } from './roles.js';
import { mentions, rankOf } from './usual-names.js';

interface Suspect {
  role: AnyRole;
  lowersMoney(cell: string): boolean;
}

const isSomething = (cell: string): boolean => !isBlank(cell) && /[1-9]/.test(cell);

/** The role that a column may have, among those that no column has. */
function suspectOf(
  head: Head,
  index: number,
  columns: Columns,
  reading: Reading,
): Suspect | undefined {
  const header = head.headers[index];
  const isOpen = (role: AnyRole): boolean =>
    columns[role] === undefined && !(role in reading.choices);
  if (isOpen('type') && rankOf(header, 'type') !== undefined)
    return { role: 'type', lowersMoney: (cell) => typeWords(reading.types)(cell) === 'refund' };
  if (
    isOpen('status') &&
    (mentions(header, 'status') || head.holds(index, statusWords(reading.statuses)))
  )
    return { role: 'status', lowersMoney: (cell) => likelyStatusOf(cell) !== 'placed' };
  const isMoney = (): boolean =>
    !mentions(
      header,
      'id',
      'number',
      'date',
      'quantity',
      'count',
      'fee',
      'tax',
      'shipping',
      'cost',
      'otherMoney',
    ) && head.isNumeric(index);
  if (isOpen('refunded') && mentions(header, 'refund') && isMoney())
    return { role: 'refunded', lowersMoney: isSomething };
  // A total has had its discount taken off already, and a price has not.
  const isGross = columns.price !== undefined && columns.orderTotal === undefined;
  if (isOpen('discount') && isGross && mentions(header, 'discount') && isMoney())
    return { role: 'discount', lowersMoney: isSomething };
  return undefined;
}

/** Returns a check for each row that counts as a sale. `attended` are the columns that the config reads, as a filter does. */
export function watchUnread(
  head: Head,
  columns: Columns,
  attended: number[],
  reading: Reading,
): ((row: Row) => void) | undefined {
  const watched = head.free(columns).flatMap((index) => {
    const suspect = attended.includes(index) ? undefined : suspectOf(head, index, columns, reading);
    return suspect ? { role: suspect.role, cells: new WordColumn(index, suspect.lowersMoney) } : [];
  });
  if (watched.length === 0) return undefined;
  return (row) => {
    for (const { role, cells } of watched) {
      if (!cells.read(row)) continue;
      const name = head.name(cells.index);
      throw head.ask(
        `column ${name} is not read, but its ${quote(row.cell(cells.index).trim())} on line ${row.line} may mean that less was paid. Pass --columns ${role}=${name} to read it, or ${role}=none to leave it.`,
        { columns: { [role]: head.choice(cells.index) } },
      );
    }
  };
}
