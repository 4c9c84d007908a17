import type { Row } from '../formats/row.js';
import { detached } from './cells.js';

const SLOTS = 256;

/** Reads a column of a few words, such as types of event, and works out each one's meaning once. */
export class WordColumn<Meaning> {
  readonly #words = new Array<string>(SLOTS).fill('');
  readonly #meanings: Meaning[];

  constructor(
    readonly index: number,
    private readonly meaningOf: (cell: string) => Meaning,
  ) {
    this.#meanings = this.#words.map((word) => meaningOf(word));
  }

  read(row: Row): Meaning {
    const { units } = row;
    const start = row.starts[this.index];
    const length = row.ends[this.index] - start;
    const slot =
      length === 0 ? 0 : (31 * length + 7 * units[start] + units[start + length - 1]) % SLOTS;
    const word = this.#words[slot];
    if (word.length === length) {
      let same = 0;
      while (same < length && word.charCodeAt(same) === units[start + same]) same++;
      if (same === length) return this.#meanings[slot];
    }
    return this.#learn(row.cell(this.index), slot);
  }

  #learn(cell: string, slot: number): Meaning {
    const meaning = this.meaningOf(cell.trim());
    // The units do not tell these apart: a quote may be doubled there.
    if (/["\P{ASCII}]/u.test(cell)) return meaning;
    this.#words[slot] = detached(cell);
    this.#meanings[slot] = meaning;
    return meaning;
  }
}
