/** Decodes UTF-8. For ASCII of up to 12 bytes, this is faster than `Buffer.toString`. */
export function textAt(bytes: Buffer, start: number, end: number): string {
  let bits = end - start > 12 || start + 12 > bytes.length ? 128 : 0;
  for (let i = start; i < end && bits < 128; i++) bits |= bytes[i];
  if (bits >= 128) return bytes.toString(undefined, start, end);
  // biome-ignore format: four to a line
  return String.fromCharCode(
    bytes[start], bytes[start + 1], bytes[start + 2], bytes[start + 3],
    bytes[start + 4], bytes[start + 5], bytes[start + 6], bytes[start + 7],
    bytes[start + 8], bytes[start + 9], bytes[start + 10], bytes[start + 11],
  ).slice(0, end - start);
}

/** A direct-mapped cache of decoded strings, for names that recur in every record. */
const NAMES = new Array<string>(4_096).fill('');

/** Like `textAt`, but caches the string. Use it for text that is likely to recur. */
export function nameAt(bytes: Buffer, start: number, end: number): string {
  let hash = 0;
  for (let i = start; i < end; i++) hash = (31 * hash + bytes[i]) | 0;
  const slot = hash & (NAMES.length - 1);
  const known = NAMES[slot];
  let same = 0;
  while (same < known.length && known.charCodeAt(same) === bytes[start + same]) same++;
  if (same === end - start && same === known.length) return known;
  const name = bytes.toString(undefined, start, end);
  // Cache only ASCII, because the lookup above compares character codes with bytes.
  if (Buffer.byteLength(name) === name.length) NAMES[slot] = name;
  return name;
}

/** Reads what a `ByteWriter` has written, and the primitive types of Kafka's protocol. */
export class ByteReader {
  #view: DataView | undefined;

  /** A caller that already has a `view` of these bytes can pass it, to save an allocation. */
  constructor(
    readonly bytes: Buffer,
    public position = 0,
    view?: DataView,
  ) {
    this.#view = view;
  }

  get view(): DataView {
    this.#view ??= new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    return this.#view;
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  int16(): number {
    return this.bytes.readInt16BE(this.skip(2));
  }

  int32(): number {
    return this.bytes.readInt32BE(this.skip(4));
  }

  /** Offsets and producer ids stay far below 2^53. */
  int64(): number {
    return Number(this.bytes.readBigInt64BE(this.skip(8)));
  }

  double(): number {
    return this.bytes.readDoubleLE(this.skip(8));
  }

  unsigned(): number {
    const byte = this.bytes[this.position++];
    return byte < 128 ? byte : this.#longer(byte);
  }

  signed(): number {
    const value = this.unsigned();
    if (value <= 0x7fffffff) return (value >>> 1) ^ -(value & 1);
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  text(): string {
    return this.textFrom(this.skipText());
  }

  /** The text from `start` up to the present position. */
  textFrom(start: number): string {
    return textAt(this.bytes, start, this.position);
  }

  /** Like `text`, but cached, for strings that many records share. */
  name(): string {
    return nameAt(this.bytes, this.skipText(), this.position);
  }

  /** A little-endian 32-bit integer. */
  word(): number {
    return this.view.getInt32(this.skip(4), true);
  }

  /** Epoch milliseconds, in six bytes. */
  time(): number {
    const { view } = this;
    const at = this.skip(6);
    return view.getUint32(at, true) + 2 ** 32 * view.getUint16(at + 4, true);
  }

  /** Reads a list's length. Each item takes at least a byte, which bounds a valid length. */
  count(): number {
    const count = this.unsigned();
    if (count > this.remaining) throw new RangeError('a list runs past the end of its record');
    return count;
  }

  list<Item>(readItem: (from: ByteReader) => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.count(); left > 0; left--) items.push(readItem(this));
    return items;
  }

  /** The next `length` bytes, as a view and not a copy. */
  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.position);
  }

  varBytes(): Buffer | null {
    const length = this.signed();
    return length < 0 ? null : this.take(length);
  }

  /** Advances by `length` bytes, and returns the previous position. */
  skip(length: number): number {
    this.position += length;
    return this.position - length;
  }

  /** Skips a length-prefixed string, and returns the position where its bytes start. */
  skipText(): number {
    const length = this.signed();
    if (!(length >= 0 && length <= this.remaining))
      throw new RangeError('a text runs past the end of its record');
    return this.skip(length);
  }

  #longer(first: number): number {
    const { bytes } = this;
    let small = first & 127;
    for (let shift = 7; shift < 28; shift += 7) {
      const byte = bytes[this.position++];
      small |= (byte & 127) << shift;
      if (byte < 128) return small;
    }
    let value = small;
    for (let scale = 2 ** 28; this.position < bytes.length; scale *= 128) {
      const byte = bytes[this.position++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new RangeError('a number runs past the end of its record');
  }
}
