import { count } from '../../base/count-text.js';
import { Fault } from '../../base/errors.js';
import { printable } from '../../events/refusal.js';

const MAX_KINDS = 8;

/** Counts the rows that could not be read by reason, and keeps the first of each to show. */
export class Rejections {
  count = 0;
  readonly #kinds = new Map<string, { rows: number; first: string }>();

  add(file: string, line: number, reason: string, rows = 1): void {
    if (rows === 0) return;
    this.count += rows;
    // Reasons of one kind differ in the value that they quote, or in a number.
    const key = reason.replace(/"(?:[^"\\]|\\.)*"|(?<!column )\b\d[\d.:TZ-]*/g, '');
    const kind = this.#kinds.get(key);
    if (kind) kind.rows += rows;
    else if (this.#kinds.size < MAX_KINDS) {
      this.#kinds.set(key, { rows, first: printable(`${file}:${line}: ${reason}`) });
    }
  }

  areTooMany(read: number, maxShare: number): boolean {
    return this.count > maxShare * read;
  }

  /** The most common first. */
  get kinds(): { rows: number; first: string }[] {
    return [...this.#kinds.values()].sort((a, b) => b.rows - a.rows);
  }

  /** Prints each reason. Fails if there are so many that the file must have been misread. */
  report(read: number, maxShare: number, print: (line: string) => void = console.error): void {
    let others = this.count;
    for (const { rows, first } of this.kinds) {
      print(`${count(rows)} rejected${rows > 1 ? ', such as' : ':'} ${first}`);
      others -= rows;
    }
    if (others > 0) print(`${count(others)} rejected for other reasons`);
    if (!this.areTooMany(read, maxShare)) return;
    throw new Fault(
      `${this.count} of ${read} rows could not be read, which is more than ${+(maxShare * 100).toFixed(2)}%. Fix them, check --columns, or raise files.maxRejectedShare in a config.`,
    );
  }
}
