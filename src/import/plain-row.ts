import { endianness } from 'node:os';

const [LINE_FEED, RETURN, QUOTE] = [10, 13, 34];

/** Finds the cells of an ordinary row of CSV, and makes no string of them. */
export class PlainRow {
  text = '';
  /** The text again: an array is quicker to walk. */
  units = new Uint16Array(0);
  /** Of each cell, inside its quotes. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly #isRead: Uint8Array;
  readonly #delimiter: number;
  /** The place of the last line feed, which stops every search. */
  #last = -1;

  constructor(delimiter: string, width: number, read: readonly number[]) {
    this.#delimiter = delimiter.charCodeAt(0);
    this.starts = new Int32Array(width);
    this.ends = new Int32Array(width);
    this.#isRead = Uint8Array.from(this.starts, (_, i) => Number(read.includes(i)));
  }

  load(text: string): void {
    if (text.length > this.units.length) this.units = new Uint16Array(2 * text.length);
    const bytes = Buffer.from(this.units.buffer);
    bytes.write(text, 'utf16le');
    if (endianness() === 'BE') bytes.swap16();
    this.text = text;
    this.#last = text.lastIndexOf('\n');
  }

  cell(index: number): string {
    return this.text.slice(this.starts[index], this.ends[index]);
  }

  /**
   * Where the next row starts. It is -1 unless this one is a whole line of the right width, with
   * quotes only around whole cells, and none inside a cell that is read.
   */
  split(start: number): number {
    if (start > this.#last) return -1;
    const { units, starts, ends } = this;
    const delimiter = this.#delimiter;
    const lastCell = starts.length - 1;
    let at = start;
    for (let cell = 0; ; cell++, at++) {
      let unit = units[at];
      if (unit === QUOTE) {
        starts[cell] = at + 1;
        at = this.#closeOf(at + 1, cell);
        if (at < 0) return -1;
        ends[cell] = at++;
        if (units[at] === RETURN) at++;
        unit = units[at];
      } else {
        starts[cell] = at;
        while (unit !== delimiter && unit !== LINE_FEED && unit !== QUOTE) unit = units[++at];
        ends[cell] = cell === lastCell && units[at - 1] === RETURN ? at - 1 : at;
      }
      if (cell === lastCell) return unit === LINE_FEED ? at + 1 : -1;
      if (unit !== delimiter) return -1;
    }
  }

  #closeOf(start: number, cell: number): number {
    const { units } = this;
    for (let at = start; units[at] !== LINE_FEED; at++) {
      if (units[at] !== QUOTE) continue;
      if (units[at + 1] !== QUOTE) return at;
      if (this.#isRead[cell] === 1) break;
      at++;
    }
    return -1;
  }
}
