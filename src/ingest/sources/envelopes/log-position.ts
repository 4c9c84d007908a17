// Each database has its own format for a position in its log. This module packs any of them into
// one integer of up to 53 bits, which orders a row's changes. Parts may wrap around, which is safe
// enough because only changes that are close in time are compared.
import { isRecord, numberOf } from '../values.js';

/** A value and its width in bits. */
type Digit = [value: number, bits: number];

const packed = (...digits: Digit[]): number =>
  digits.reduce((sum, [value, bits]) => sum * 2 ** bits + (value % 2 ** bits), 0);

function positionOf(source: Record<string, unknown>): number {
  const { file, pos, row, change_lsn: change, ord, ts_ms: time, lsn, scn } = source;
  // MySQL and MariaDB: the binlog's number, the event's offset in it, and the row in that event.
  if (typeof file === 'string') {
    const number = numberOf(/\d+$/.exec(file.slice(-12))?.[0]);
    return packed([number, 14], [numberOf(pos), 32], [Math.min(numberOf(row ?? 0), 127), 7]);
  }
  // SQL Server: the virtual log file, the block and the slot, in hexadecimal.
  if (typeof change === 'string') {
    const [log, block, slot] = change.split(':', 3).map((each) => Number.parseInt(each, 16));
    return packed([log, 13], [block, 28], [slot, 12]);
  }
  // MongoDB numbers the changes within each second.
  if (ord != null) return packed([Math.floor(numberOf(time) / 1000), 32], [numberOf(ord), 21]);
  // PostgreSQL and Oracle.
  return numberOf(lsn ?? scn);
}

/** The log position in a change event's `source`, or 0 if it has none. */
export function logPositionOf(source: unknown): number {
  const position = isRecord(source) ? positionOf(source) : 0;
  return Number.isSafeInteger(position) && position > 0 ? position : 0;
}
