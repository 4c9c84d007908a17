// Reads the compacted topic that all instances share: the product table and the saved audiences.
// Each worker thread reads it to the end before it takes a partition, and follows it while it owns
// any.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../base/errors.js';
import type { SavedAudience } from '../../../config/saved-audience.js';
import { Link } from '../../../kafka/link.js';
import type { FetchedMessage, Message } from '../../../kafka/message.js';
import { OutOfRange, PartitionReader } from '../../../kafka/partition-reader.js';
import type { Product } from '../../../products/catalog.js';
import type { TaskContext } from './task-context.js';

const [PRODUCT, AUDIENCE] = ['product/', 'audience/'];
const WAIT_MS = 5_000;
const RETRY_MS = 2_000;

export const productMessage = ({ itemId, attributes }: Product): Message => ({
  key: PRODUCT + itemId,
  value: JSON.stringify(attributes),
});

/**
 * A deletion is written as a value, because compaction could remove a tombstone before an idle
 * thread has read it.
 */
export const audienceMessage = (saved: SavedAudience): Message => ({
  key: AUDIENCE + saved.name,
  value: JSON.stringify(saved),
});

export class SharedReader {
  /** The offset after the last message that has been applied. */
  #next: number | undefined;
  #following: { link: Link; stop: AbortController } | undefined;

  constructor(
    private readonly context: TaskContext,
    private readonly onNews: () => void,
  ) {}

  /** Reads to the end, on the link of a partition that is starting, and then follows the topic. */
  async catchUp(link: Link): Promise<void> {
    for await (const messages of this.#readerOn(link).readToEnd()) this.#apply(messages);
    if (this.#following) return;
    this.#following = { link: new Link(this.context.brokers), stop: new AbortController() };
    void this.#follow(this.#following.link, this.#following.stop.signal);
  }

  stop(): void {
    this.#following?.stop.abort();
    this.#following?.link.cut();
    this.#following = undefined;
  }

  #readerOn(link: Link): PartitionReader {
    return new PartitionReader(link, this.context.topics.shared, 0, this.#next);
  }

  /**
   * Never rejects. While the topic cannot be read, the partitions use the products and audiences
   * that they have.
   */
  async #follow(link: Link, signal: AbortSignal): Promise<void> {
    const reader = this.#readerOn(link);
    for (let hasWarned = false; !signal.aborted; ) {
      try {
        this.#apply((await reader.read(WAIT_MS)).messages);
        hasWarned = false;
      } catch (error) {
        if (error instanceof OutOfRange) reader.position = this.#next = undefined;
        if (!signal.aborted && !hasWarned)
          this.context.log.warn(
            {},
            `Cannot read ${reader.topic}, so changes to products and audiences wait: ${messageOf(error)}`,
          );
        hasWarned = true;
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  #apply(messages: readonly FetchedMessage[]): void {
    for (const { key, value, offset } of messages) {
      if (offset < (this.#next ?? 0)) continue;
      const name = String(key);
      if (value && name.startsWith(PRODUCT))
        this.context.catalog.set({
          itemId: name.slice(PRODUCT.length),
          attributes: JSON.parse(String(value)),
        });
      if (value && name.startsWith(AUDIENCE))
        this.context.savedAudiences.adopt(JSON.parse(String(value)));
      this.#next = offset + 1;
    }
    if (messages.length > 0) this.onNews();
  }
}
