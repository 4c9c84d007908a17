import { HttpError } from './http-error.js';

const MIB = 2 ** 20;
const SMALL_POST_BYTES = MIB;
/** Roughly what a waiting request and each of its events cost in memory, beside their bytes. */
const REQUEST_BYTES = 16_384;
const EVENT_BYTES = 200;

/** The memory of posts that are being received or await their commit. */
export class Backlog {
  readonly #held = new WeakMap<object, number>();
  /** Apart, so that an import of history never shuts the tills out. */
  readonly #small = { bytes: 0, limit: 32 * MIB };
  readonly #large = { bytes: 0, limit: 64 * MIB };

  /** Has a post of this many bytes and events committed, unless there is no room for it. */
  async holding<Result>(
    post: object,
    bytes: number,
    events: number,
    commit: () => Promise<Result>,
  ): Promise<Result> {
    const busy = this.grow(post, REQUEST_BYTES + bytes + events * EVENT_BYTES);
    if (busy) throw busy;
    try {
      return await commit();
    } finally {
      this.release(post);
    }
  }

  /** Only what the others hold counts, so the largest post that is allowed always has its turn. */
  grow(post: object, bytes: number): HttpError | undefined {
    const held = this.release(post) + bytes;
    const room = this.#roomFor(held);
    if (room.bytes >= room.limit) {
      return new HttpError(
        429,
        'Events are coming faster than they are committed; send these again',
      );
    }
    this.#held.set(post, held);
    room.bytes += held;
    return undefined;
  }

  /** Gives what the post held. */
  release(post: object): number {
    const held = this.#held.get(post) ?? 0;
    this.#held.delete(post);
    this.#roomFor(held).bytes -= held;
    return held;
  }

  #roomFor(bytes: number): { bytes: number; limit: number } {
    return bytes <= SMALL_POST_BYTES ? this.#small : this.#large;
  }
}
