// Loads and saves a partition's two dictionaries: one for label names, and one for items,
// categories, origins and filters.
import { Dictionary } from '../customers/dictionary.js';
import { LabelNames } from '../customers/label.js';
import type { Rows } from '../customers/row-key.js';
import { getJson, getNumbered, putJson } from '../store/json-rows.js';

export const NAMES_KEY = 'labels';
export const DICTIONARY_PREFIX = 'names/';
/** How many dictionary strings are stored in one row. */
const TEXTS_PER_ROW = 128;

export class NameTables {
  readonly names: LabelNames;
  readonly dictionary: Dictionary;
  #savedNames: number;
  #savedTexts: number;

  constructor(private readonly rows: Rows) {
    this.names = new LabelNames(getJson(rows, NAMES_KEY));
    this.dictionary = new Dictionary(getNumbered<string[]>(rows, DICTIONARY_PREFIX).flat());
    this.#savedNames = this.names.all.length;
    this.#savedTexts = this.dictionary.texts.length;
  }

  /** Writes the rows that have gained entries. */
  save(): void {
    const { all } = this.names;
    const { texts } = this.dictionary;
    if (all.length > this.#savedNames) putJson(this.rows, NAMES_KEY, all);
    this.#savedNames = all.length;
    while (this.#savedTexts < texts.length) {
      const row = Math.floor(this.#savedTexts / TEXTS_PER_ROW);
      this.#savedTexts = Math.min(texts.length, (row + 1) * TEXTS_PER_ROW);
      putJson(
        this.rows,
        DICTIONARY_PREFIX + row,
        texts.slice(row * TEXTS_PER_ROW, this.#savedTexts),
      );
    }
  }
}
