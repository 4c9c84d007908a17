import { createContext } from 'preact';
import type { Transition } from '../../engine/records.js';
import type { Client } from './client.js';

/** How many transitions are kept for each segmentation. */
const KEPT = 20;
/**
 * A new model may move millions. After this many transitions, the feed reconnects to skip ahead.
 */
const STREAM_LIMIT = 5_000;
const NONE: readonly Transition[] = [];

/** The latest transitions since the page was opened. */
export class Feed {
  readonly #latest = new Map<string, readonly Transition[]>();
  #stream: AbortController | undefined;

  constructor(private readonly client: Client) {}

  /** Newest first. The array keeps its identity until a new transition arrives. */
  latestOf(segmentation: string): readonly Transition[] {
    return this.#latest.get(segmentation) ?? NONE;
  }

  /**
   * Opens the stream, unless it is open. Errors are ignored: the next poll reopens it or reports
   * the problem.
   */
  listen(): void {
    if (this.#stream) return;
    const stream = new AbortController();
    this.#stream = stream;
    this.#read(stream.signal)
      .catch(() => undefined)
      .then(() => this.#stream === stream && this.stop());
  }

  stop(): void {
    this.#stream?.abort();
    this.#stream = undefined;
  }

  async #read(signal: AbortSignal): Promise<void> {
    let left = STREAM_LIMIT;
    for await (const page of this.client.transitions(signal)) {
      for (const each of page)
        this.#latest.set(each.segmentation, [
          each,
          ...this.latestOf(each.segmentation).slice(0, KEPT - 1),
        ]);
      left -= page.length;
      if (left <= 0) return;
    }
  }
}

export const FeedContext = createContext<Feed | undefined>(undefined);
