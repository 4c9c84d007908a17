import { Fault } from '../base/errors.js';
import { causesOf } from './brokers.js';
import { createTransactionManager, type TransactionManager } from './internals.js';
import type { Link } from './link.js';
import type { Author } from './record-batch.js';
import { type ProduceBatch, Sender } from './sender.js';

/** Erasing a huge customer is one long transaction. A dead owner's is ended by the next one's fence. */
const TRANSACTION_TIMEOUT_MS = 600_000;

const NOBODY: Author = { producerId: -1n, epoch: -1, isTransactional: false };

export interface GroupOffset {
  topic: string;
  partition: number;
  offset: number;
}

/** Asks the brokers for a producer id, which shuts out earlier holders of a transactional id. */
async function enrol(
  sender: Sender,
  transactionalId?: string,
): Promise<{ manager: TransactionManager; author: Author }> {
  await sender.cluster.connect();
  const manager = createTransactionManager(sender.cluster, transactionalId, TRANSACTION_TIMEOUT_MS);
  await manager.initProducerId().catch((error) => {
    if (!causesOf(error).some(({ type }) => type === 'INVALID_TRANSACTION_TIMEOUT')) throw error;
    throw new Fault(
      `The brokers allow no transaction of ${TRANSACTION_TIMEOUT_MS} ms. Raise transaction.max.timeout.ms to that.`,
    );
  });
  const author = {
    producerId: BigInt(manager.getProducerId()),
    epoch: manager.getProducerEpoch(),
    isTransactional: transactionalId !== undefined,
  };
  return { manager, author };
}

/** Writes in order and at least once. After an error it is spent. */
export class Writer {
  readonly #sender: Sender;
  #author: Author | undefined;

  constructor(link: Link, exactlyOnce = false) {
    this.#sender = new Sender(link);
    this.#author = exactlyOnce ? undefined : NOBODY;
  }

  async send(batches: readonly ProduceBatch[]): Promise<void> {
    if (batches.length === 0) return;
    this.#author ??= (await enrol(this.#sender)).author;
    await this.#sender.send(batches, this.#author);
  }
}

/** Writes all or nothing. After any error it is spent, since the outcome may be unknown. */
export class TransactionWriter {
  private constructor(
    private readonly sender: Sender,
    private readonly id: string,
    private readonly manager: TransactionManager,
    private readonly author: Author,
  ) {}

  /** Ends any transaction left open under this id, and shuts out every earlier holder of it. */
  static async fence(link: Link, transactionalId: string): Promise<TransactionWriter> {
    const sender = new Sender(link);
    const { manager, author } = await enrol(sender, transactionalId);
    return new TransactionWriter(sender, transactionalId, manager, author);
  }

  /** Returns the offset of the last message. */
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
