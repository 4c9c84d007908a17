// Finds known words in headers and cells, in any of the languages.
import type { Language } from './language.js';
import { LANGUAGES } from './languages/all.js';

/** In lower case, without accents, and with all but letters and digits removed. */
export function normalise(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('ı', 'i')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** These scripts put no spaces between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/u;
const LONG_WORD = 7;
const MAX_LENGTH = 100;

/** Words, each with one or more meanings. */
export class Lexicon<Meaning extends string> {
  readonly #meanings = new Map<string, Meaning[]>();

  /** With `inCompounds`, a long word is also found inside another, as Versand is in Versandkosten. */
  constructor(
    tableOf: (language: Language) => Partial<Record<Meaning, string>>,
    private readonly inCompounds = false,
  ) {
    for (const language of LANGUAGES)
      for (const [meaning, words] of Object.entries(tableOf(language)) as [Meaning, string][])
        for (const word of words.split(',').map(normalise))
          this.#meanings.set(word, [...new Set([...this.of(word), meaning])]);
  }

  /** The meanings of a normalised word or phrase. */
  of(word: string): readonly Meaning[] {
    return this.#meanings.get(word) ?? [];
  }

  /** The meanings of the known words in a text. Where words overlap, the first and longest counts. */
  within(text: string): Set<Meaning> {
    const words = text.slice(0, MAX_LENGTH).split(/[^\p{L}\p{M}]+|(?<=\p{Ll})(?=\p{Lu})/u);
    const keys = words.map(normalise);
    const key = keys.join('');
    const borders = new Set([0]);
    let border = 0;
    for (const { length } of keys) {
      border += length;
      borders.add(border);
    }
    const isWord = (start: number, end: number): boolean =>
      (borders.has(start) && borders.has(end)) ||
      (this.inCompounds && end - start >= LONG_WORD) ||
      UNSPACED.test(key[start]);
    const found = new Set<Meaning>();
    for (let start = 0; start < key.length; ) {
      let end = key.length;
      while (end > start && !(this.#meanings.has(key.slice(start, end)) && isWord(start, end)))
        end--;
      for (const meaning of this.of(key.slice(start, end))) found.add(meaning);
      start = Math.max(end, start + 1);
    }
    return found;
  }

  /** The ways to split a whole text into the fewest known words, each as the meanings of those words. */
  readings(text: string): Meaning[][] {
    const key = text.length > MAX_LENGTH ? '' : normalise(text);
    /** By length: the readings of so much of the key. */
    const upTo: Meaning[][][] = [[[]]];
    for (let end = 1; end <= key.length; end++) {
      const all = upTo.flatMap((before, start) =>
        before.length === 0
          ? []
          : this.of(key.slice(start, end)).flatMap((last) => before.map((each) => [...each, last])),
      );
      const fewest = Math.min(...all.map(({ length }) => length));
      upTo.push(all.filter(({ length }) => length === fewest).slice(0, 64));
    }
    return upTo[key.length];
  }
}
