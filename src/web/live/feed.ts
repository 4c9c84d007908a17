import { createContext } from 'preact';
import type { Transition } from '../../engine/records.js';
import type { Client } from './client.js';

/** Of each segmentation. */
const KEPT = 20;
/** A new model may move millions. The feed then skips ahead, rather than read them all. */
const STREAM_LIMIT = 5_000;
const NONE: readonly Transition[] = [];

/** The latest transitions since the page was opened. */
export class Feed {
  readonly #latest = new Map<string, readonly Transition[]>();
  #stream: AbortController | undefined;

  constructor(private readonly client: Client) {}

  /** Newest first. It is the same array until there is news. */
  latestOf(segmentation: string): readonly Transition[] {
    return this.#latest.get(segmentation) ?? NONE;
  }

  /** Opens the stream, unless it is open. The next poll opens it again, or says what is wrong. */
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
