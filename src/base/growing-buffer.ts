/** More than this is given back after use: it was for something rare, such as a large erasure. */
const KEPT_BYTES = 4 * 2 ** 20;

/** Room that is filled and emptied over and over. Fresh memory costs a page fault every 4 KB. */
export class GrowingBuffer {
  bytes = Buffer.allocUnsafeSlow(0);
  view = new DataView(this.bytes.buffer);

  /** The buffer, with what it holds, and at least this long. */
  holding(length: number): Buffer {
    if (length > this.bytes.length) this.#replace(Math.ceil(1.5 * length));
    return this.bytes;
  }

  release(): void {
    if (this.bytes.length > KEPT_BYTES) this.#replace(0);
  }

  #replace(length: number): void {
    const bytes = Buffer.allocUnsafeSlow(length);
    this.bytes.copy(bytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
