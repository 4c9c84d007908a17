import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';

/** About 10 MB of memory. Further texts are written out wherever they occur. */
const MOST_TEXTS = 2 ** 17;
const [NONE, WRITTEN_OUT, FIRST_CODE] = [0, 1, 2];

/** Numbers the texts that many rows of a partition share: items, categories, origins and filters. */
export class Dictionary {
  readonly #codes: Map<string, number>;

  constructor(readonly texts: string[] = []) {
    this.#codes = new Map(texts.map((text, i) => [text, FIRST_CODE + i]));
  }

  write(out: ByteWriter, text: string | undefined): void {
    const code = text === undefined ? NONE : (this.#codes.get(text) ?? this.#add(text));
    out.unsigned(code);
    if (code === WRITTEN_OUT) out.text(text as string);
  }

  read(from: ByteReader): string | undefined {
    const code = from.unsigned();
    if (code < FIRST_CODE) return code === NONE ? undefined : from.text();
    const text = this.texts[code - FIRST_CODE];
    if (text === undefined) throw new RangeError(`a row has the unknown text ${code}`);
    return text;
  }

  #add(text: string): number {
    if (this.texts.length === MOST_TEXTS) return WRITTEN_OUT;
    const code = FIRST_CODE + this.texts.push(text) - 1;
    this.#codes.set(text, code);
    return code;
  }
}
