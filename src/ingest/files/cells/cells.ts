import { meansMissing } from '../../../events/placeholder-ids.js';
import { flagWord } from '../words/meanings.js';

/** How pandas writes a missing time. */
const NOT_A_TIME = /^nat$/i;

export function isBlank(cell: string): boolean {
  // Most cells start with a digit, and need no second look.
  const first = cell.charCodeAt(0);
  return (
    cell === '' ||
    (!(first >= 48 && first <= 57) &&
      cell.length <= 9 &&
      (meansMissing(cell) || NOT_A_TIME.test(cell)))
  );
}

/** Not 12.000, which may be twelve thousand. */
const ZERO_FRACTION = /^(?!\d{1,3}[.,]000$)\d+[.,]0+$/;

const isUnseen = (code: number): boolean => code === 0 || (code >= 0x200b && code <= 0x200f);

/** V8 keeps a longer substring as a view, and with it the whole chunk of the file. */
export function detached(text: string): string {
  return text.length < 13 ? text : ` ${text}`.slice(1);
}

export function readId(written: string): string {
  // Padding that cannot be seen would make two customers of one.
  const isPadded =
    isUnseen(written.charCodeAt(0)) || isUnseen(written.charCodeAt(written.length - 1));
  const cell = isPadded ? written.replace(/[\0\u200b-\u200f]/g, '').trim() : written;
  // A numeric column with gaps is saved by pandas as 12346.0.
  if (cell.endsWith('0') && ZERO_FRACTION.test(cell)) return detached(cell.replace(/\D.*/, ''));
  // Exports keep a spreadsheet off their zeros with ="007" or '007.
  const isGuarded = cell[0] === '=' || cell[0] === "'";
  return detached(isGuarded ? cell.replace(/^="(.+)"$|^'(\+?\d+)$/, '$1$2') : cell);
}

/** Whether a spreadsheet has rounded this id, as in `1.23E+15`. */
export function isRuinedId(cell: string): boolean {
  return cell.length > 4 && /^\d(?:[.,]\d+e\+?|e\+)\d\d$/i.test(cell);
}

export function readFlag(cell: string): boolean | undefined {
  if (/^[01](\.0)?$/.test(cell)) return cell[0] === '1';
  return isBlank(cell) ? false : flagWord(cell);
}
