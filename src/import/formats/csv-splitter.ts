// Splits CSV (RFC 4180) into rows, keeping each one's line number and text. It is written by hand
// because udsv joins a short row to the next without a word, and csv-parse, which the tests hold
// this against, is several times slower.
import { Fault } from '../../base/errors.js';
import { Refusal } from '../../events/refusal.js';
import type { RowTaker, TableRow } from './table.js';

export const MAX_ROW_LENGTH = 1 << 20;
/** How much text may be searched in vain for closing quotes, beyond the file's own length. */
const MAX_WASTE = 16 * MAX_ROW_LENGTH;
/** Where a taker stops again at once, it is asked less and less often, down to this. */
const MAX_PAUSE_ROWS = 256;
const QUOTE = 34;
const UNCLOSED = new Refusal('unreadable', 'a quote is not closed');

export class CsvSplitter {
  #pending = '';
  #line = 1;
  #waste = 0;
  #pause = 1;

  constructor(
    private readonly file: string,
    /** A character, or a function that splits a line in which quotes mean nothing. */
    private readonly delimiter: string | ((line: string) => TableRow['fields']),
  ) {}

  /** The rows that are complete so far. Empty lines are skipped. */
  push(chunk: string, isLast = false): TableRow[] {
    const text = this.#textWith(chunk, isLast);
    const rows: TableRow[] = [];
    this.#keep(text, this.#split(text, 0, isLast, rows, Number.POSITIVE_INFINITY));
    return rows;
  }

  /** As `push`, less what `taker` takes. It is asked again only when the rows above are used. */
  *pushPast(chunk: string, taker: RowTaker): Iterable<TableRow[]> {
    const text = this.#textWith(chunk, false);
    taker.load(text);
    let start = 0;
    let rows: TableRow[];
    do {
      start = taker.take(start, this.#line);
      this.#line += taker.taken;
      this.#pause = taker.taken > 1 ? 1 : Math.min(MAX_PAUSE_ROWS, 2 * this.#pause);
      rows = [];
      start = this.#split(text, start, false, rows, this.#pause);
      yield rows;
    } while (rows.length === this.#pause);
    this.#keep(text, start);
  }

  #textWith(chunk: string, isLast: boolean): string {
    this.#waste -= chunk.length;
    return withLineFeeds(this.#pending + chunk, isLast);
  }

  /** Adds at most so many rows, and returns where the next one starts. */
  #split(text: string, from: number, isLast: boolean, rows: TableRow[], most: number): number {
    const { delimiter } = this;
    let start = from;
    while (start < text.length && rows.length < most) {
      const found = text.indexOf('\n', start);
      if (found < 0 && !isLast) break;
      let end = found < 0 ? text.length : found;
      let raw = withoutReturn(text.slice(start, end));
      let fields: TableRow['fields'] = UNCLOSED;
      let lines = 1;
      if (typeof delimiter !== 'string') {
        fields = delimiter(raw);
      } else if (raw.includes('"')) {
        const quoted = this.#splitQuoted(text, start, isLast);
        if (quoted === 'more' && text.length - start < MAX_ROW_LENGTH) break;
        // A broken quote costs its own line, and not the rows after it.
        if (quoted === 'more' || !quoted.fields) {
          // Most programs that write tabs do not quote, and a name may start with "Big".
          if (delimiter === '\t' && quoted !== 'more' && quoted.end <= end && isPaired(raw)) {
            fields = raw.split(delimiter);
          }
          this.#searchedInVain((quoted === 'more' ? text.length : quoted.end) - end);
        } else {
          if (quoted.end > end) {
            raw = withoutReturn(text.slice(start, quoted.end));
            lines = raw.split('\n').length;
          }
          ({ fields, end } = quoted);
        }
      } else {
        fields = raw.split(delimiter);
      }
      if (end === text.length) rows.push({ line: this.#line, text: raw, fields, isUnended: true });
      else if (raw !== '') rows.push({ line: this.#line, text: raw, fields });
      this.#line += lines;
      start = end + 1;
    }
    return start;
  }

  #keep(text: string, start: number): void {
    this.#pending = text.slice(start);
    if (this.#pending.length >= MAX_ROW_LENGTH) {
      throw new Fault(
        `${this.file}:${this.#line}: the line is over ${MAX_ROW_LENGTH} characters long. Is this CSV?`,
      );
    }
  }

  /** Keeps the time linear where every line opens a quote that runs on. */
  #searchedInVain(length: number): void {
    this.#waste += length;
    if (this.#waste <= MAX_WASTE) return;
    throw new Fault(
      `${this.file}:${this.#line}: quotes are not closed, here and above. Export the file again.`,
    );
  }

  #splitQuoted(
    text: string,
    start: number,
    isLast: boolean,
  ): { fields?: string[]; end: number } | 'more' {
    const fields: string[] = [];
    for (let at = start; ; at++) {
      let from = at;
      while (text.charCodeAt(from) === 32) from++;
      let quoted: string | undefined;
      if (text.charCodeAt(from) === QUOTE) {
        let close = text.indexOf('"', from + 1);
        while (close >= 0 && text.charCodeAt(close + 1) === QUOTE)
          close = text.indexOf('"', close + 2);
        if (close < 0) return isLast ? { end: text.length } : 'more';
        quoted = text.slice(from + 1, close).replaceAll('""', '"');
        at = close + 1;
      }
      from = at;
      while (at < text.length && text[at] !== this.delimiter && text[at] !== '\n') at++;
      if (at === text.length && !isLast) return 'more';
      const isEnd = text[at] !== this.delimiter;
      const rest = isEnd ? withoutReturn(text.slice(from, at)) : text.slice(from, at);
      if (quoted !== undefined && rest.trim() !== '') return { end: at };
      fields.push(quoted ?? rest);
      if (isEnd) return { fields, end: at };
    }
  }
}

const isPaired = (line: string): boolean =>
  line.split('\t').every((field) => field.split('"').length % 2 === 1);

function withoutReturn(line: string): string {
  let end = line.length;
  while (line.charCodeAt(end - 1) === 13) end--;
  return end === line.length ? line : line.slice(0, end);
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
