import { GrowingBuffer } from '../base/growing-buffer.js';
import type { Change } from './disk.js';

/** The lengths of the key and of the value, and whether the change still counts. */
const HEADER_BYTES = 12;
const DELETE = -1;

/**
 * The changes of one commit, in one buffer that is used again. As objects they would outlive the
 * young generation, and cost the garbage collector more than they cost to make.
 */
export class Changes {
  length = 0;
  readonly #room = new GrowingBuffer();
  #end = 0;

  /** Returns the change's place. */
  push([key, value]: Change): number {
    const place = this.#end;
    const keyAt = place + HEADER_BYTES;
    const bytes = this.#room.holding(keyAt + 3 * key.length + (value?.length ?? 0));
    const keyLength = typeof key === 'string' ? bytes.write(key, keyAt) : key.copy(bytes, keyAt);
    if (value) bytes.set(value, keyAt + keyLength);
    const { view } = this.#room;
    view.setInt32(place, keyLength, true);
    view.setInt32(place + 4, value ? value.length : DELETE, true);
    view.setInt32(place + 8, 1, true);
    this.#end = keyAt + keyLength + (value?.length ?? 0);
    this.length++;
    return place;
  }

  /** A view, which holds until the next `clear`. */
  valueAt(place: number): Buffer | null {
    const { bytes, view } = this.#room;
    const start = place + HEADER_BYTES + view.getInt32(place, true);
    const length = view.getInt32(place + 4, true);
    return length === DELETE ? null : bytes.subarray(start, start + length);
  }

  /** Takes back a change that a later one replaces. */
  drop(place: number): void {
    this.#room.view.setInt32(place + 8, 0, true);
    this.length--;
  }

  forEach(visit: (change: Change) => void): void {
    const { bytes, view } = this.#room;
    for (let place = 0; place < this.#end; ) {
      const keyAt = place + HEADER_BYTES;
      const keyEnd = keyAt + view.getInt32(place, true);
      if (view.getInt32(place + 8, true) === 1)
        visit([bytes.subarray(keyAt, keyEnd), this.valueAt(place)]);
      place = keyEnd + Math.max(0, view.getInt32(place + 4, true));
    }
  }

  clear(): void {
    this.#room.release();
    this.#end = 0;
    this.length = 0;
  }
}
