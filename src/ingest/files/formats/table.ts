import { Refusal } from '../../../events/refusal.js';
import { collect, type RowCursor } from './row.js';

const SAMPLE_ROWS = 2_000;
const SAMPLE_LENGTH = 1 << 22;

export interface TableRow {
  line: number;
  text: string;
  /** A refusal if the row could not be split into fields. */
  fields: string[] | Refusal;
  /** Set on a last line that has no line end. */
  isUnended?: boolean;
}

/** Rows of text cells, from any format. They can be read again, to settle a whole column. */
export interface Table {
  /** As messages name it: the file, and the sheet if it has several. */
  name: string;
  /** Such as `CSV, comma-separated, UTF-8`. */
  format: string;
  /** Whether a row may leave out the empty cells at its end. */
  isRagged?: boolean;
  /** If its rows are the lines in the lists of JSON records, the name of that list. */
  list?: string;
  rows(): AsyncIterable<RowCursor>;
}

export function cellsOf({ fields }: TableRow): string[] {
  return fields instanceof Refusal ? [] : fields.map((field) => field.trim());
}

/** The first rows, from which a layout is judged. */
export async function sampleOf<Batch, Row extends { text: string }>(
  batches: AsyncIterable<Batch>,
  rowsIn: (batch: Batch) => Row[],
): Promise<Row[]> {
  const sample: Row[] = [];
  let length = 0;
  for await (const batch of batches) {
    for (const row of rowsIn(batch)) {
      length += row.text.length;
      if (sample.push(row) >= SAMPLE_ROWS || length >= SAMPLE_LENGTH) return sample;
    }
  }
  return sample;
}

/** The filled cells of one column, from top to bottom. */
export async function* columnOf(table: Table, index: number): AsyncIterable<string[]> {
  for await (const cursor of table.rows())
    yield collect(cursor, (row) => row.cell(index).trim() || undefined);
}

/** Thrown by a cell that only the rest of its column can settle. The row is then read again. */
export class Unsettled {
  constructor(readonly settle: () => Promise<void>) {}
}

/** The most frequent value, and how often it occurs. The greater value wins a tie. */
export function modeOf(values: readonly number[]): { value: number; count: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [value, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { value, count };
}

export function holdsForMost(cells: readonly string[], test: (cell: string) => unknown): boolean {
  return cells.filter((cell) => test(cell)).length * 2 > cells.length;
}
