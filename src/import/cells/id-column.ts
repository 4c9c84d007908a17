import { LIMITS } from '../../events/limits.js';
import { quote, Refusal } from '../../events/refusal.js';
import type { Head } from '../layout/header.js';
import type { Remarks } from '../remarks.js';
import { isBlank, isRuinedId, readId } from './cells.js';

export function refuseCell(cell: string, header: string, problem: string): Refusal {
  return new Refusal('invalid', `${quote(cell)} in column ${header} ${problem}`);
}

export type IdReader = (fields: string[], line: number) => string | undefined;

/** What keeps a filled cell from being an id, if anything. */
function problemOf(cell: string): string | undefined {
  if (cell.length > LIMITS.idLength) return `is over ${LIMITS.idLength} characters`;
  return cell.includes('\ufffd')
    ? 'has a broken character; pass --encoding, or save as UTF-8'
    : undefined;
}

/** As `idColumn` reads a cell; null where that would refuse it or remark on it. */
export function unremarkableId(field: string): string | undefined | null {
  const cell = field.trim();
  if (isBlank(cell)) return undefined;
  return problemOf(cell) || isRuinedId(cell) ? null : readId(cell) || undefined;
}

/** Reads one column as ids. It throws a refusal for a cell that cannot be one. */
export function idColumn(head: Head, index: number | undefined, remarks: Remarks): IdReader {
  if (index === undefined) return () => undefined;
  const header = head.name(index);
  return (fields, line) => {
    const id = unremarkableId(fields[index]);
    if (id !== null) return id;
    const cell = fields[index].trim();
    const problem = problemOf(cell);
    if (problem) throw refuseCell(cell, header, problem);
    remarks.add(
      `warning: ${header} holds an id in the form 1.23E+15. A spreadsheet has rounded it, so different ids may count as one. Export again with that column as text.`,
      line,
    );
    return readId(cell);
  };
}
