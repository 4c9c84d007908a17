import { endianness } from 'node:os';
import type { Refusal } from '../../events/refusal.js';
import type { TableRow } from './table.js';

const QUOTE = 34;
const IS_BIG_ENDIAN = endianness() === 'BE';

/** Steps through some rows. It may give the same `Row` each time, moved on. */
export interface RowCursor {
  next(): Row | undefined;
}

/** The row that is being read. Its cells are places in `units`, and become strings on demand. */
export class Row implements TableRow {
  line = 0;
  /** The row is written in `source`, from `start` up to `end`. */
  source = '';
  start = 0;
  end = 0;
  isUnended = false;
  isMultiline = false;
  /** Set if the row could not be split into cells. */
  refusal: Refusal | undefined;
  width = 0;
  /** The cells' text as code units: an array is quicker to walk than a string. */
  units = new Uint16Array(0);
  /** Of each cell, inside its quotes. A quote within is still doubled. */
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  #bytes = Buffer.alloc(0);
  /** The cells of a row that came as strings. */
  #fields: string[] | undefined;

  get text(): string {
    return this.source.slice(this.start, this.end);
  }

  get fields(): string[] | Refusal {
    if (this.refusal) return this.refusal;
    if (this.#fields) return this.#fields;
    const fields: string[] = [];
    for (let index = 0; index < this.width; index++) fields.push(this.cell(index));
    return fields;
  }

  cell(index: number): string {
    if (this.#fields) return this.#fields[index] ?? '';
    const start = this.starts[index];
    const cell = this.source.slice(start, this.ends[index]);
    return start > 0 && this.units[start - 1] === QUOTE ? cell.replaceAll('""', '"') : cell;
  }

  /** Whether a cell holds white space at most. */
  isEmptyAt(index: number): boolean {
    const start = this.starts[index];
    if (start === this.ends[index]) return true;
    const first = this.units[start];
    return !(first > 32 && first < 127) && this.cell(index).trim() === '';
  }

  isEmpty(): boolean {
    for (let index = 0; index < this.width; index++) if (!this.isEmptyAt(index)) return false;
    return !this.refusal;
  }

  /** Puts a text into `units`, with room for one more after it. */
  load(text: string): void {
    if (text.length >= this.units.length) {
      this.units = new Uint16Array(2 * text.length + 1);
      this.#bytes = Buffer.from(this.units.buffer);
    }
    const length = this.#bytes.write(text, 'utf16le');
    if (IS_BIG_ENDIAN) this.#bytes.subarray(0, length).swap16();
  }

  setCell(index: number, start: number, end: number): void {
    if (index === this.starts.length) this.#widen();
    this.starts[index] = start;
    this.ends[index] = end;
  }

  /** Gives the row empty cells up to `width`. */
  pad(width: number): void {
    for (; this.width < width; this.width++) this.setCell(this.width, 0, 0);
  }

  /** Becomes a row whose cells are strings already. */
  fill({ line, text, fields, isUnended = false }: TableRow): this {
    const cells = Array.isArray(fields) ? fields : [];
    this.line = line;
    this.source = text;
    this.end = text.length;
    this.isUnended = isUnended;
    this.isMultiline = text.includes('\n');
    this.refusal = Array.isArray(fields) ? undefined : fields;
    this.width = cells.length;
    this.#fields = cells;
    this.load(cells.join(''));
    for (let index = 0, at = 0; index < cells.length; at += cells[index++].length)
      this.setCell(index, at, at + cells[index].length);
    return this;
  }

  #widen(): void {
    const { starts, ends } = this;
    this.starts = new Int32Array(2 * starts.length);
    this.ends = new Int32Array(2 * ends.length);
    this.starts.set(starts);
    this.ends.set(ends);
  }
}
