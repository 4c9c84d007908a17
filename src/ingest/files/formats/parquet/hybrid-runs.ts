// Parquet's hybrid of run-length encoding and bit-packing, in which a page stores its dictionary indexes
// and which of its rows are null. A page of them may cover millions of rows, which hyparquet decodes
// only all at once, so this reads them a block at a time.
import { readVarInt } from 'hyparquet/src/thrift.js';
import type { DataReader } from 'hyparquet/src/types.js';

/** No dictionary has 2^31 values. */
const MAX_WIDTH = 31;

export class HybridRuns {
  readonly #reader: DataReader;
  /** How many values the present run still has. */
  #left = 0;
  /** The value of a run of repeats. Undefined in a bit-packed run. */
  #repeated: number | undefined;
  /** In a bit-packed run, where the next value starts, in bits. */
  #bit = 0;

  constructor(
    private readonly bytes: Uint8Array,
    /** The bits of one value. */
    private readonly width: number,
  ) {
    if (!(width <= MAX_WIDTH)) throw new Error(`a page has indexes of ${width} bits`);
    this.#reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  }

  take(count: number): Int32Array {
    const values = new Int32Array(count);
    for (let at = 0; at < count && this.width > 0; ) {
      while (this.#left === 0) this.#beginRun();
      const end = Math.min(count, at + this.#left);
      if (this.#repeated === undefined) this.#unpack(values, at, end);
      else values.fill(this.#repeated, at, end);
      this.#left -= end - at;
      at = end;
    }
    return values;
  }

  /** Throws unless the runs hold `count` values. Only a bit-packed run may be padded beyond them. */
  checkLength(count: number): void {
    let total = 0;
    for (; total < count; total += this.#left) this.#beginRun();
    const isCutOff = this.#reader.offset > this.bytes.length;
    if (total > count && (this.#repeated !== undefined || isCutOff))
      throw new Error('a page has more values than it says');
  }

  #beginRun(): void {
    const reader = this.#reader;
    const header = readVarInt(reader);
    if (header & 1) {
      const groupsOfEight = header >>> 1;
      this.#left = 8 * groupsOfEight;
      this.#repeated = undefined;
      this.#bit = 8 * reader.offset;
      reader.offset += groupsOfEight * this.width;
    } else {
      this.#left = header >>> 1;
      this.#repeated = 0;
      for (let shift = 0; shift < this.width; shift += 8)
        this.#repeated |= reader.view.getUint8(reader.offset++) << shift;
    }
  }

  #unpack(into: Int32Array, start: number, end: number): void {
    const { bytes, width } = this;
    const first = this.#bit;
    this.#bit += (end - start) * width;
    if (this.#bit > 8 * bytes.length) throw new Error('a page is cut off');
    const mask = 0x7fffffff >>> (MAX_WIDTH - width);
    let byte = Math.floor(first / 8);
    let skipped = first % 8;
    for (let at = start; at < end; at++) {
      let value = bytes[byte] >> skipped;
      let bits = 8 - skipped;
      for (; bits < width; bits += 8) value |= bytes[++byte] << bits;
      into[at] = value & mask;
      skipped = (skipped + width) & 7;
      if (skipped === 0) byte++;
    }
  }
}
