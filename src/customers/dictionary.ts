import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import type { Fingerprint } from '../base/hashing.js';
import { KeyTable } from '../base/key-table.js';

/** About 10 MB of memory. Further texts are written out wherever they occur. */
const MOST_TEXTS = 2 ** 17;
const [NONE, WRITTEN_OUT, FIRST_CODE] = [0, 1, 2];

/** Numbers the texts that many rows of a partition share: items, categories, origins and filters. */
export class Dictionary {
  /** By fingerprint. A Map would compare the texts too, and wait for memory several times at each line. */
  readonly #codes = new KeyTable(1);
  /** The codes of the texts that are not items. Those are few, and a Map finds them sooner. */
  readonly #frequent = new Map<string | undefined, number>();
  readonly texts: string[] = [];

  constructor(known: readonly string[] = []) {
    for (const text of known) this.#codeOf(text);
  }

  write(out: ByteWriter, text: string | undefined): void {
    const known = this.#frequent.get(text);
    if (known !== undefined) out.unsigned(known);
    else {
      const code = this.writeItem(out, text);
      if (code !== WRITTEN_OUT) this.#frequent.set(text, code);
    }
  }

  /** For a text that is one of very many. Returns its code. */
  writeItem(out: ByteWriter, text: string | undefined): number {
    const code = text === undefined ? NONE : this.#codeOf(text);
    out.unsigned(code);
    if (code === WRITTEN_OUT) out.text(text as string);
    return code;
  }

  read(from: ByteReader): string | undefined {
    const code = from.unsigned();
    if (code < FIRST_CODE) return code === NONE ? undefined : from.text();
    const text = this.texts[code - FIRST_CODE];
    if (text === undefined) throw new RangeError(`a row has the unknown text ${code}`);
    return text;
  }

  #codeOf(text: string): number {
    const print = printOf(text);
    const known = this.#codes.find(print);
    if (known >= 0) return this.#codes.cells[known];
    if (this.texts.length === MOST_TEXTS) return WRITTEN_OUT;
    const at = this.#codes.add(print);
    this.#codes.cells[at] = FIRST_CODE + this.texts.push(text) - 1;
    return this.#codes.cells[at];
  }
}

/** A fingerprint of the text's UTF-16 code units. It differs from `fingerprintOf`, and is never stored. */
function printOf(text: string): Fingerprint {
  let [hash, check] = [0x243f6a88, text.length];
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    hash = Math.imul(hash ^ unit, 0x9e3779b1);
    hash ^= hash >>> 15;
    check = (Math.imul(check ^ unit, 0x85ebca77) + hash) | 0;
  }
  return { hash, check };
}
