// Splits CSV (RFC 4180) into rows, keeping each one's line number and text. It is written by hand
// because udsv joins a short row to the next without a word, and csv-parse, which the tests hold
// this against, is many times slower. It finds where cells lie, and makes no strings of them.
import { Fault } from '../../../base/errors.js';
import { Refusal } from '../../../events/refusal.js';
import { Row, type RowCursor, WIDE_DELIMITER } from './row.js';
import type { TableRow } from './table.js';

export const MAX_ROW_LENGTH = 1 << 20;
/** How much text may be searched in vain for closing quotes, beyond the file's own length. */
const MAX_WASTE = 16 * MAX_ROW_LENGTH;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const ONES = 0x01010101;
const LINE_FEEDS = LINE_FEED * ONES;
const QUOTES = QUOTE * ONES;
const UNCLOSED = new Refusal('unreadable', 'a quote is not closed');

export class CsvSplitter implements RowCursor {
  /** Its `source` is the text that is being split. */
  readonly #row = new Row();
  /** For a row whose cells are not places in that text. */
  readonly #spare = new Row();
  readonly #separator: number;
  /** Where the next row starts, and where the last whole line ends. */
  #at = 0;
  #limit = 0;
  #isLast = false;
  #line = 1;
  #waste = 0;
  /** Of the row that was scanned last: the line breaks inside quotes, and whether those close. */
  #breaks = 0;
  #isBroken = false;

  constructor(
    private readonly file: string,
    /** A character, or a function that splits a line in which quotes mean nothing. */
    private readonly delimiter: string | ((line: string) => TableRow['fields']),
    private readonly maxLength = MAX_ROW_LENGTH,
  ) {
    this.#separator =
      typeof delimiter === 'string' ? Math.min(delimiter.charCodeAt(0), WIDE_DELIMITER) : -1;
  }

  /** Takes more text, once `next` has given all that it can of the last. */
  feed(chunk: string, isLast = false): this {
    const row = this.#row;
    const text = withLineFeeds(row.source.slice(this.#at) + chunk, isLast);
    this.#waste -= chunk.length;
    this.#at = 0;
    this.#limit = isLast ? text.length : text.lastIndexOf('\n') + 1;
    this.#isLast = isLast;
    row.source = text;
    if (typeof this.delimiter !== 'string') return this;
    row.load(text, this.delimiter.charCodeAt(0));
    // This stops every search, so that none has to look out for the end.
    row.units[text.length] = LINE_FEED;
    return this;
  }

  /** The next row, if it is complete. Empty lines are skipped. */
  next(): Row | undefined {
    while (this.#at < this.#limit) {
      const row = this.#separator < 0 ? this.#takeLine() : this.#takeRecord();
      if (!row) break;
      if (row.end > row.start || row.isUnended) return row;
    }
    if (this.#row.source.length - this.#at < this.maxLength) return undefined;
    throw new Fault(
      `${this.file}:${this.#line}: the line is over ${this.maxLength} characters long. Is this CSV?`,
    );
  }

  /** Undefined if the rest of it is yet to come. */
  #takeRecord(): Row | undefined {
    const row = this.#row;
    const start = this.#at;
    const stop = this.#scan(start);
    const isAtEnd = stop === row.source.length;
    const isCut = isAtEnd && !this.#isLast;
    if (isCut && stop - start < this.maxLength) return undefined;
    if (isCut || this.#isBroken) return this.#takeBroken(stop);
    row.line = this.#line;
    row.start = start;
    row.end = beforeReturns(row.units, start, stop);
    row.isUnended = isAtEnd;
    row.isMultiline = this.#breaks > 0;
    this.#line += 1 + this.#breaks;
    this.#at = stop + 1;
    return row;
  }

  /** Finds a record's cells. Returns where it ends, or where its quotes prove to be broken. */
  #scan(start: number): number {
    const row = this.#row;
    const { units, view } = row;
    const separators = Math.imul(this.#separator, ONES);
    this.#breaks = 0;
    this.#isBroken = false;
    for (let at = start, index = 0; ; at++, index++) {
      const from = at;
      if (units[at] <= QUOTE && units[afterSpaces(units, at)] === QUOTE) {
        at = this.#scanQuoted(afterSpaces(units, at) + 1, index);
        if (this.#isBroken) return at;
        if (units[at] !== LINE_FEED) continue;
      } else {
        at = findStop(view, at, separators);
        row.setCell(index, from, at);
        if (units[at] !== LINE_FEED) continue;
        row.ends[index] = beforeReturns(units, from, at);
      }
      row.width = index + 1;
      return at;
    }
  }

  /** Returns the place of the delimiter or line end that follows the cell. */
  #scanQuoted(start: number, index: number): number {
    const row = this.#row;
    const { units, view, source } = row;
    let at = start;
    for (; ; at++) {
      at = findStop(view, at, QUOTES);
      if (units[at] === QUOTE) {
        if (units[++at] === QUOTE) continue;
        break;
      }
      this.#breaks++;
      if (at < source.length) continue;
      this.#isBroken = true;
      return at;
    }
    row.setCell(index, start, at - 1);
    const after = at;
    while (units[at] !== this.#separator && units[at] !== LINE_FEED) at++;
    if (beforeReturns(units, after, at) > after)
      this.#isBroken = source.slice(after, at).trim() !== '';
    return at;
  }

  /** A broken quote costs its own line, and not the rows after it. */
  #takeBroken(stop: number): Row {
    const end = this.#endOfLine();
    // This keeps the time linear where every line opens a quote that runs on.
    this.#waste += stop - end;
    if (this.#waste > MAX_WASTE) {
      throw new Fault(
        `${this.file}:${this.#line}: quotes are not closed, here and above. Export the file again.`,
      );
    }
    // Most programs that write tabs do not quote, and a name may start with "Big".
    return this.#takeLine(this.delimiter === '\t' && stop <= end ? splitIfPaired : () => UNCLOSED);
  }

  #takeLine(split = this.delimiter as (line: string) => TableRow['fields']): Row {
    const { source } = this.#row;
    const stop = this.#endOfLine();
    let end = stop;
    while (end > this.#at && source.charCodeAt(end - 1) === RETURN) end--;
    const text = source.slice(this.#at, end);
    this.#at = stop + 1;
    const isUnended = stop === source.length;
    return this.#spare.fill({ line: this.#line++, text, fields: split(text), isUnended });
  }

  #endOfLine(): number {
    const { source } = this.#row;
    const found = source.indexOf('\n', this.#at);
    return found < 0 ? source.length : found;
  }
}

function splitIfPaired(line: string): TableRow['fields'] {
  const fields = line.split('\t');
  return fields.every((field) => field.split('"').length % 2 === 1) ? fields : UNCLOSED;
}

/** The place of the next line feed, or of the unit that `wanted` holds four times. */
function findStop(view: DataView, start: number, wanted: number): number {
  for (let at = start; ; at = (at + 4) | 0) {
    const four = view.getInt32(at, true);
    const a = four ^ wanted;
    const b = four ^ LINE_FEEDS;
    // Taking 1 from a zero byte sets its top bit. The lowest bit so set marks the first match.
    const found = (((a - ONES) & ~a) | ((b - ONES) & ~b)) & (ONES << 7);
    if (found !== 0) return (at + ((31 - Math.clz32(found & -found)) >> 3)) | 0;
  }
}

function afterSpaces(units: Uint8Array, start: number): number {
  let at = start;
  while (units[at] === SPACE) at++;
  return at;
}

function beforeReturns(units: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start && units[at - 1] === RETURN) at--;
  return at;
}

/** Makes a line feed of each lone carriage return. One at the very end may yet be followed. */
function withLineFeeds(text: string, isLast: boolean): string {
  if (!text.includes('\r')) return text;
  if (!/\r[^\r\n]/.test(text) && !(isLast && text.endsWith('\r'))) return text;
  return text.replace(/\r+\n?/g, (run, at) =>
    run.endsWith('\n') || (!isLast && at + run.length === text.length)
      ? run
      : '\n'.repeat(run.length),
  );
}
