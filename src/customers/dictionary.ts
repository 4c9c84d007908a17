import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { fingerprintOf, fingerprintOfText } from '../base/hashing.js';
import { KeyTable } from '../base/key-table.js';
import { EVENT_TYPES } from '../events/event.js';
import { ABSENT, type EventBatch } from '../events/event-batch.js';

/** About 10 MB of memory. Once the dictionary is full, new strings are written inline in rows. */
const MAX_TEXTS = 2 ** 17;
/** The reserved codes: for an absent string, and for one that is not in the dictionary. */
const NO_TEXT = 0;
export const UNLISTED = 1;
const FIRST_CODE = 2;
/** By type code. The items of these events are not coded, so they are not looked up. */
const BROWSING = EVENT_TYPES.map((type) => ['view', 'favorite', 'cart'].includes(type));

/** For each line of a batch: its code, and its string if the dictionary has it. */
export interface CodedColumn {
  codes: Int32Array;
  texts: (string | undefined)[];
}

/** Dictionary encoding for a partition's recurring strings: items, categories, origins, filters. */
export class Dictionary {
  /** Codes by fingerprint, so that a batch's strings can be looked up without decoding them. */
  readonly #codes = new KeyTable(1);
  /** A cache of the codes that were looked up by string: categories, origins and filters. */
  readonly #asked = new Map<string | undefined, number>([[undefined, NO_TEXT]]);
  readonly texts: string[] = [];

  constructor(known: readonly string[] = []) {
    for (const text of known) this.#add(text);
  }

  write(out: ByteWriter, text: string | undefined): void {
    const code = this.#asked.get(text) ?? UNLISTED;
    const written = this.writeCode(out, code, text);
    if (written !== code) this.#asked.set(text, written);
  }

  /**
   * Writes a string's code, and returns the code. Pass `UNLISTED` as `known` if the code is not
   * known: the string is then looked up, and added if the dictionary has room.
   */
  writeCode(out: ByteWriter, known: number, text: string | undefined): number {
    const code = known !== UNLISTED ? known : text === undefined ? NO_TEXT : this.#add(text);
    out.unsigned(code);
    if (code === UNLISTED) out.text(text as string);
    return code;
  }

  read(from: ByteReader): string | undefined {
    return this.readAfter(from.unsigned(), from);
  }

  /** Like `read`, for a caller that has already read the code. */
  readAfter(code: number, from: ByteReader): string | undefined {
    return code === UNLISTED ? from.text() : this.textOf(code);
  }

  textOf(code: number): string | undefined {
    if (code === NO_TEXT) return undefined;
    const text = this.texts[code - FIRST_CODE];
    if (text === undefined) throw new RangeError(`a row has the unknown text ${code}`);
    return text;
  }

  /**
   * Looks up a column of a batch's lines. With many products, each lookup misses the CPU cache, so
   * the strings are hashed first and then looked up together, which overlaps the memory latency.
   */
  lookUp(batch: EventBatch, column: Int32Array): CodedColumn {
    const count = batch.lineStarts[batch.count];
    const prints = new Int32Array(2 * count);
    for (let event = 0; event < batch.count; event++) {
      if (BROWSING[batch.types[event]]) continue;
      for (let i = batch.lineStarts[event]; i < batch.lineStarts[event + 1]; i++) {
        if (column[i] === ABSENT) continue;
        const print = fingerprintOf(batch.bytes, batch.startOf(column[i]), batch.endOf(column[i]));
        prints[2 * i] = print.hash;
        prints[2 * i + 1] = print.check;
      }
    }
    const codes = this.#codes.findAll(prints);
    const { cells } = this.#codes;
    const texts = new Array<string | undefined>(count);
    for (let i = 0; i < count; i++) {
      codes[i] = column[i] === ABSENT ? NO_TEXT : codes[i] < 0 ? UNLISTED : cells[codes[i]];
      texts[i] = codes[i] < FIRST_CODE ? undefined : this.texts[codes[i] - FIRST_CODE];
    }
    return { codes, texts };
  }

  /** Whether any row may contain this string. Always true once the dictionary is full. */
  mayHave(text: string): boolean {
    return this.texts.length === MAX_TEXTS || this.#codes.find(fingerprintOfText(text)) >= 0;
  }

  #add(text: string): number {
    const print = fingerprintOfText(text);
    const known = this.#codes.find(print);
    if (known >= 0) return this.#codes.cells[known];
    if (this.texts.length === MAX_TEXTS) return UNLISTED;
    const at = this.#codes.add(print);
    this.#codes.cells[at] = FIRST_CODE + this.texts.push(text) - 1;
    return this.#codes.cells[at];
  }
}
