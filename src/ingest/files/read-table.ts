import { Refusal } from '../../events/refusal.js';
import type { Row, RowCursor } from './formats/row.js';
import { Unsettled } from './formats/table.js';
import type { Layout } from './layout/layout.js';
import { isBareTotal, kindOfStray, refuseSwallowed, seemsCut } from './layout/stray-rows.js';
import type { Reading } from './reading.js';
import { Remarks } from './remarks.js';
import { type RowBatch, RowBuffer } from './row-batch.js';
import type { RowReader } from './row-reader.js';

/** Sorts a table's rows into events, refusals, and strays that are neither. */
class TableReader {
  readonly batch: RowBuffer;
  readonly remarks = new Remarks();
  readonly rows: RowReader;
  /** A row of bare sums is a totals row if it is the last, and is rejected if not. */
  held: { line: number; text: string; refusal: Refusal } | undefined;
  readonly #firstLine: number;
  readonly #width: number;

  constructor(private readonly layout: Layout) {
    const { table, head } = layout;
    this.batch = new RowBuffer(table.name);
    this.rows = layout.newReader(this.remarks);
    this.#firstLine = head.line + (head.hasHeader ? 1 : 0);
    this.#width = head.headers.length;
  }

  /** Reads from `first` on, to the cursor's end or to a row that has to wait for its column. */
  readFrom(first: Row | undefined, cursor: RowCursor): [Row, Unsettled] | undefined {
    for (let row = first; row; row = cursor.next()) {
      if (row.line < this.#firstLine || row.isEmpty()) continue;
      try {
        this.#read(row);
      } catch (thrown) {
        if (thrown instanceof Unsettled) return [row, thrown];
        if (!(thrown instanceof Refusal)) throw thrown;
        this.#refuse(row, thrown);
      }
    }
    return undefined;
  }

  #read(row: Row): void {
    const { batch, layout, held } = this;
    if (held) {
      batch.refuse(held.line, held.text, held.refusal);
      this.held = undefined;
    }
    // Any row makes a profile, so in a customer table strays are looked for first.
    if (layout.columns.time === undefined && this.#leaveOutStray(row)) return;
    if (row.refusal || row.width !== this.#width || row.isMultiline) this.#checkShape(row);
    if (!this.rows.read(row, batch)) return;
    batch.locate(row.line, row.source, row.start, row.end);
    if (row.isUnended && seemsCut(row, layout))
      this.remarks.add('warning: the last line has no line end, and may be cut off', row.line);
  }

  /** Throws a refusal for a row whose cells do not stand under their headers. */
  #checkShape(row: Row): void {
    const { fields, width } = row;
    if (fields instanceof Refusal) throw fields;
    if (width === this.#width) {
      const refusal = refuseSwallowed(row, this.layout);
      if (refusal) throw refusal;
    } else if (this.layout.table.isRagged) row.pad(this.#width);
    else if (width < this.#width || fields.slice(this.#width).join('').trim() !== '')
      throw new Refusal('unreadable', `the row has ${width} fields, not ${this.#width}`);
  }

  #refuse(row: Row, refusal: Refusal): void {
    if (this.#leaveOutStray(row)) return;
    const { line, text } = row;
    if (isBareTotal(row, this.layout)) this.held = { line, text, refusal };
    else this.batch.refuse(line, text, refusal);
  }

  #leaveOutStray(row: Row): boolean {
    const stray = kindOfStray(row, this.layout);
    if (stray) this.remarks.add(`left out, as ${stray}`, row.line);
    return stray !== undefined;
  }
}

/** Streams a table as batches of events and of rows that could not be read. */
export async function* readTable(layout: Layout, reading: Reading): AsyncIterable<RowBatch> {
  const { table } = layout;
  const reader = new TableReader(layout);
  const { batch, remarks } = reader;
  for await (const cursor of table.rows()) {
    let waiting = reader.readFrom(cursor.next(), cursor);
    while (waiting) {
      await waiting[1].settle();
      waiting = reader.readFrom(waiting[0], cursor);
    }
    yield batch;
    batch.clear(reader.rows.above);
  }
  if (reader.held) remarks.add('left out, as a totals row', reader.held.line);
  for (const remark of remarks.list(table.name)) reading.say(remark);
}
