import { closeSync, openSync, writeFileSync } from 'node:fs';
import { type Phrase, putPhrase } from '../../base/byte-writer.js';
import { quoteCell } from '../../base/quote-cell.js';
import { SCALE } from '../../events/decimal.js';

const BUFFER_BYTES = 1 << 18;
const [LINE_FEED, COMMA, POINT, ZERO] = [10, 44, 46, 48];

export type Cell = string | number | null | undefined;

function format(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run these as a formula. A signed number is harmless.
  const text =
    /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) && !/^[+-]\d+(\.\d+)?$/.test(cell)
      ? `'${cell}`
      : cell;
  return quoteCell(text);
}

/** The ASCII characters that `format` leaves alone: 2 anywhere, and 1 anywhere but at the start. */
const PLAIN = Uint8Array.from({ length: 128 }, (_, code) => {
  const character = String.fromCharCode(code);
  const isKept = (text: string): boolean => format(text) === text;
  return isKept(`a${character}`) ? 1 + Number(isKept(`${character}=`)) : 0;
});

/** Writes CSV rows into a buffer. */
export class CsvBytes {
  #bytes = Buffer.allocUnsafeSlow(1_024);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  /** A view of all that was written, which holds until the next cell. */
  take(): Buffer {
    const bytes = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return bytes;
  }

  /** Whole rows that were written elsewhere. */
  append(rows: Uint8Array): void {
    this.#roomFor(rows.length).set(rows, this.#length);
    this.#length += rows.length;
  }

  /** Cells that were written elsewhere. */
  phrase(phrase: Phrase): void {
    this.#roomFor(phrase.length + 3);
    this.#length = putPhrase(this.#view, this.#length, phrase);
  }

  write(row: readonly Cell[]): void {
    for (const cell of row) {
      if (typeof cell === 'number') this.number(cell);
      else this.text(cell ?? '');
    }
    this.endRow();
  }

  text(text: string): void {
    const bytes = this.#roomFor(text.length);
    let at = this.#length;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127 || PLAIN[code] < (i === 0 ? 2 : 1)) {
        this.#put(format(text));
        return;
      }
      bytes[at++] = code;
    }
    bytes[at] = COMMA;
    this.#length = at + 1;
  }

  number(value: number): void {
    if (!(value >= 0 && value === (value | 0))) this.#decimal(value);
    else if (value > 9) this.#digits(value, 1, COMMA);
    else {
      const bytes = this.#roomFor(1);
      bytes[this.#length] = ZERO + value;
      bytes[this.#length + 1] = COMMA;
      this.#length += 2;
    }
  }

  /** After at least one cell. */
  endRow(): void {
    this.#bytes[this.#length - 1] = LINE_FEED;
  }

  #decimal(value: number): void {
    const scaled = Math.round(value * SCALE);
    if (!(scaled > 0 && scaled < 2 ** 31 && scaled / SCALE === value)) {
      this.#put(String(value));
      return;
    }
    // Money and predictions have four decimals at most.
    let fraction = (scaled | 0) % SCALE;
    let decimals = 4;
    for (; fraction % 10 === 0; decimals--) fraction /= 10;
    this.#digits(Math.floor(value), 1, POINT);
    this.#digits(fraction, decimals, COMMA);
  }

  /** A whole number in at least so many digits, and then a mark. */
  #digits(value: number, least: number, mark: number): void {
    const bytes = this.#roomFor(10);
    const start = this.#length;
    let count = 1;
    for (let power = 10; power <= value || count < least; power *= 10) count++;
    let rest = value | 0;
    for (let at = start + count - 1; at >= start; at--) {
      bytes[at] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    }
    bytes[start + count] = mark;
    this.#length = start + count + 1;
  }

  #put(text: string): void {
    const bytes = this.#roomFor(3 * text.length);
    this.#length += bytes.write(text, this.#length);
    bytes[this.#length++] = COMMA;
  }

  /** For a cell of this many bytes, and its comma. */
  #roomFor(length: number): Buffer {
    return this.#length + length < this.#bytes.length ? this.#bytes : this.#grow(length);
  }

  #grow(length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(2 * (this.#length + length + 1));
    this.#bytes.copy(bytes, 0, 0, this.#length);
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
    return bytes;
  }
}

export function csvText(rows: readonly (readonly Cell[])[]): string {
  const out = new CsvBytes();
  for (const row of rows) out.write(row);
  return out.take().toString();
}

/** A CSV file. */
export class CsvWriter {
  readonly #file: number;
  readonly #rows = new CsvBytes();

  constructor(path: string, header: readonly string[]) {
    this.#file = openSync(path, 'w');
    this.write(header);
  }

  /** One row of cells, or whole rows as bytes. */
  write(rows: readonly Cell[] | Uint8Array): void {
    if (rows instanceof Uint8Array) this.#rows.append(rows);
    else this.#rows.write(rows);
    if (this.#rows.length >= BUFFER_BYTES) writeFileSync(this.#file, this.#rows.take());
  }

  close(): void {
    writeFileSync(this.#file, this.#rows.take());
    closeSync(this.#file);
  }
}
