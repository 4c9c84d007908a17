// Bounds the memory of request bodies that are still arriving. When the limit is reached, an upload in
// progress is evicted. Refusing the newcomer instead would let stalled senders shut everyone else out.
import { Overloaded } from './http-error.js';

/**
 * An upload is slow if its next 64 KiB has taken over a second. This also catches a slow trickle.
 */
const STEP_BYTES = 65_536;
const STEP_MS = 1_000;
/** The approximate memory of a request without its body. It bounds the number of uploads. */
const REQUEST_BYTES = 16_384;

export interface Upload {
  /** The memory that the upload holds. */
  bytes: number;
  /** The bytes received since `stepAt`, which is when the last 64 KiB step was completed. */
  stepBytes: number;
  stepAt: number;
  onEvicted(error: Overloaded): void;
}

export class Uploads {
  /** Oldest first. */
  readonly #active = new Set<Upload>();
  #bytes = 0;

  constructor(private readonly limit: number) {}

  /** The upload holds nothing until the first call of `grow`. */
  open(onEvicted: Upload['onEvicted']): Upload {
    const upload = { bytes: 0, stepBytes: 0, stepAt: performance.now(), onEvicted };
    this.#active.add(upload);
    return upload;
  }

  /** Records that `arrived` more bytes have come, and that the body now takes `held`. May evict any upload. */
  grow(upload: Upload, arrived: number, held: number): void {
    upload.stepBytes += arrived;
    if (upload.stepBytes >= STEP_BYTES) {
      upload.stepBytes = 0;
      upload.stepAt = performance.now();
    }
    this.#bytes += REQUEST_BYTES + held - upload.bytes;
    upload.bytes = REQUEST_BYTES + held;
    while (this.#bytes > this.limit) this.#evictOne();
  }

  close(upload: Upload): void {
    if (this.#active.delete(upload)) this.#bytes -= upload.bytes;
  }

  /**
   * Evicts the slowest upload or, if none is slow, the largest. The oldest is never evicted for its
   * size: otherwise large uploads could keep evicting each other, and none would ever finish.
   */
  #evictOne(): void {
    const [oldest, ...others] = this.#active;
    const slowest = others.reduce((a, b) => (b.stepAt < a.stepAt ? b : a), oldest);
    const largest = others.reduce((a, b) => (b.bytes > a.bytes ? b : a), others[0] ?? oldest);
    const isSlow = performance.now() - slowest.stepAt > STEP_MS;
    const victim = isSlow ? slowest : largest;
    this.close(victim);
    victim.onEvicted(
      isSlow
        ? new Overloaded(
            'slow_upload',
            'The body arrived too slowly while memory was short; send it again',
          )
        : new Overloaded(
            'large_upload',
            'Too many bodies are arriving at once; send this one again',
          ),
    );
  }
}
