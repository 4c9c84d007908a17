import { Fault } from '../base/errors.js';
import { causesOf } from './brokers.js';
import { createTransactionManager, type TransactionManager } from './internals.js';
import type { Link } from './link.js';
import type { Author } from './record-batch.js';
import { type ProduceBatch, Sender } from './sender.js';

/**
 * The timeout is long because erasing a huge customer is one transaction. A crashed owner's open
 * transaction does not wait for it: the next owner aborts that transaction by fencing.
 */
const TRANSACTION_TIMEOUT_MS = 600_000;

const NO_PRODUCER_ID: Author = { producerId: -1n, epoch: -1, isTransactional: false };

export interface GroupOffset {
  topic: string;
  partition: number;
  offset: number;
}

/** Gets a producer id, which fences earlier producers with the same transactional id. */
async function initProducer(
  sender: Sender,
  transactionalId?: string,
): Promise<{ manager: TransactionManager; author: Author }> {
  await sender.cluster.connect();
  const manager = createTransactionManager(sender.cluster, transactionalId, TRANSACTION_TIMEOUT_MS);
  await manager.initProducerId().catch((error) => {
    if (!causesOf(error).some(({ type }) => type === 'INVALID_TRANSACTION_TIMEOUT')) throw error;
    throw new Fault(
      `The brokers do not allow a transaction timeout of ${TRANSACTION_TIMEOUT_MS} ms. Raise transaction.max.timeout.ms to at least that.`,
    );
  });
  const author = {
    producerId: BigInt(manager.getProducerId()),
    epoch: manager.getProducerEpoch(),
    isTransactional: transactionalId !== undefined,
  };
  return { manager, author };
}

/**
 * A non-transactional producer. It writes in order and at least once, or idempotently with
 * `exactlyOnce`. Discard it after an error.
 */
export class Writer {
  readonly #sender: Sender;
  #author: Author | undefined;

  constructor(link: Link, exactlyOnce = false) {
    this.#sender = new Sender(link);
    this.#author = exactlyOnce ? undefined : NO_PRODUCER_ID;
  }

  async send(batches: readonly ProduceBatch[]): Promise<void> {
    if (batches.length === 0) return;
    this.#author ??= (await initProducer(this.#sender)).author;
    await this.#sender.send(batches, this.#author);
  }
}

/** A transactional producer. Discard it after any error, because the outcome may be unknown. */
export class TransactionWriter {
  private constructor(
    private readonly sender: Sender,
    private readonly id: string,
    private readonly manager: TransactionManager,
    private readonly author: Author,
  ) {}

  /** Ends any open transaction with this id, and fences every earlier producer that used the id. */
  static async fence(link: Link, transactionalId: string): Promise<TransactionWriter> {
    const sender = new Sender(link);
    const { manager, author } = await initProducer(sender, transactionalId);
    return new TransactionWriter(sender, transactionalId, manager, author);
  }

  /**
   * Writes the batches and the group's offsets in one transaction. Returns the offset of the last
   * message in the last non-empty batch, or -1 if there is none.
   */
  async commit(
    batches: readonly ProduceBatch[],
    group?: { id: string; offsets: readonly GroupOffset[] },
  ): Promise<number> {
    const { sender, manager } = this;
    const filled = batches.filter(({ messages }) => messages.length > 0);
    const targets = filled.map(({ topic, partition }) => ({ topic, partitions: [{ partition }] }));
    manager.beginTransaction();
    await sender.persist(
      filled.map(({ topic }) => topic),
      () => manager.addPartitionsToTransaction(targets),
    );
    const lastOffsets = await sender.send(filled, this.author, this.id);
    if (group && group.offsets.length > 0) {
      const topics = group.offsets.map(({ topic, partition, offset }) => ({
        topic,
        partitions: [{ partition, offset: String(offset) }],
      }));
      await manager.sendOffsets({ consumerGroupId: group.id, topics });
    }
    await manager.commit();
    return lastOffsets.at(-1) ?? -1;
  }
}
