import type { Brokers } from '../../kafka/brokers.js';
import { Link, unlessAborted } from '../../kafka/link.js';
import { homePartition, type Message } from '../../kafka/message.js';
import type { ProduceBatch } from '../../kafka/sender.js';
import { Writer } from '../../kafka/writers.js';

/** A timeout for each send, because kafkajs would retry an unresponsive broker for many minutes. */
const GIVE_UP_MS = 60_000;

/**
 * Produces events, each to its customer's partition. Events without a string key go round-robin.
 */
export class EventProducer {
  #connection: { link: Link; writer: Writer } | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  /** The calls that are waiting for the send in flight. They are combined into the next send. */
  #waiting: { calls: (readonly Message[])[]; sent: Promise<void> } | undefined;
  #calls = 0;

  constructor(
    private readonly brokers: Brokers,
    private readonly topic: string,
    private readonly partitions: number,
  ) {}

  /**
   * Resolves when the brokers have acknowledged all events. After an error, some may have been
   * written.
   */
  send(events: readonly Message[]): Promise<void> {
    if (!this.#waiting) {
      const calls: (readonly Message[])[] = [];
      const sent = this.#turn.then(() => {
        this.#waiting = undefined;
        return unlessAborted(AbortSignal.timeout(GIVE_UP_MS), this.#send(calls.flat()));
      });
      this.#turn = sent.catch(() => this.close());
      this.#waiting = { calls, sent };
    }
    this.#waiting.calls.push(events);
    return this.#waiting.sent;
  }

  /** Closes the connection. The next `send` reconnects. */
  close(): void {
    this.#connection?.link.cut();
    this.#connection = undefined;
  }

  async #send(events: readonly Message[]): Promise<void> {
    const { topic, partitions } = this;
    const batches = new Map<number, ProduceBatch<Message[]>>();
    const anywhere = this.#calls++ % partitions;
    for (const event of events) {
      const partition =
        typeof event.key === 'string' ? homePartition(event.key, partitions) : anywhere;
      const batch = batches.get(partition) ?? { topic, partition, messages: [] };
      batches.set(partition, batch);
      batch.messages.push(event);
    }
    if (!this.#connection) {
      const link = new Link(this.brokers);
      this.#connection = { link, writer: new Writer(link, true) };
    }
    await this.#connection.writer.send([...batches.values()]);
  }
}
