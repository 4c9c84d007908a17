import { quoteCell } from '../../../../base/quote-cell.js';
import type { TableRow } from '../table.js';
import type { XmlListener } from './archive.js';
import { type CellFormat, GENERAL } from './cell-formats.js';

const MAX_COLUMNS = 16_384;
/** About what a cell takes in memory, even an empty one. */
const CELL_BYTES = 16;

/** XML cannot hold control characters, so they are written as `_x000D_`. */
export function unescaped(text: string): string {
  return text.replace(/_x([0-9A-F]{4})_/g, (_, code) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
}

/** The index of the column in a reference such as `AB12`. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++)
    column = column * 26 + reference.charCodeAt(i) - 64;
  return column - 1;
}

/** Gathers the rows of a sheet from its XML. */
export class SheetListener implements XmlListener {
  /** Those that are complete, for the caller to take. */
  readonly rows: TableRow[] = [];
  #line = 0;
  #fields: string[] = [];
  #column = -1;
  #cell = { type: 'n', style: 0, text: '' };
  #isPhonetic = false;

  constructor(
    private readonly strings: readonly string[],
    private readonly formats: readonly CellFormat[],
    /** Told each row's size, which gaps and shared strings make far greater than its XML's. */
    private readonly onRow: (length: number) => void,
  ) {}

  open(tag: string, attributes: Record<string, string | undefined>): void {
    if (tag === 'c') {
      this.#column = attributes.r ? columnOf(attributes.r) : this.#column + 1;
      if (this.#column >= MAX_COLUMNS) throw new Error(`row ${this.#line} has too many columns`);
      this.#cell = { type: attributes.t ?? 'n', style: Number(attributes.s ?? 0), text: '' };
    } else if (tag === 'row') {
      this.#line = Number(attributes.r) || this.#line + 1;
      this.#fields = [];
      this.#column = -1;
    } else if (tag === 'rPh') this.#isPhonetic = true;
  }

  close(tag: string, text: string): void {
    const fields = this.#fields;
    if (tag === 'v' || (tag === 't' && !this.#isPhonetic)) this.#cell.text += text;
    else if (tag === 'c' && this.#cell.text !== '') {
      while (fields.length < this.#column) fields.push('');
      fields[this.#column] = this.#shown();
    } else if (tag === 'row' && fields.length > 0) {
      this.onRow(fields.reduce((sum, field) => sum + field.length + CELL_BYTES, 0));
      this.rows.push({ line: this.#line, text: fields.map(quoteCell).join(), fields });
    } else if (tag === 'rPh') this.#isPhonetic = false;
  }

  #shown(): string {
    const { type, style, text } = this.#cell;
    if (type === 's') return this.strings[Number(text)] ?? '';
    if (type === 'b') return text === '1' ? 'TRUE' : 'FALSE';
    if (type !== 'n') return unescaped(text);
    // Programs other than spreadsheets do write long ids whole.
    if (/^\d{16,}$/.test(text) && !text.endsWith('0')) return text;
    return (this.formats[style] ?? GENERAL)(Number(text));
  }
}
