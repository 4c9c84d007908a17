import type { Brokers } from './client/brokers.js';
import { Link, unlessAborted } from './client/link.js';
import { homePartition, type Message } from './client/message.js';
import type { ProduceBatch } from './client/sender.js';
import { Writer } from './client/writers.js';

/** kafkajs would try a frozen broker for many minutes. */
const GIVE_UP_MS = 60_000;

/** An event's bytes, keyed by its customer if it has one. */
export interface KeyedEvent extends Message {
  key: string | null;
}

/** Writes events to the input topic, each to its customer's partition. */
export class EventProducer {
  #connection: { link: Link; writer: Writer } | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  /** Calls that wait for the same turn share its trips to the brokers. */
  #waiting: { calls: (readonly KeyedEvent[])[]; sent: Promise<void> } | undefined;
  #calls = 0;

  constructor(
    private readonly brokers: Brokers,
    private readonly topic: string,
    private readonly partitions: number,
  ) {}

  /** Resolves when the brokers have them all. After an error, some may have been written. */
  send(events: readonly KeyedEvent[]): Promise<void> {
    if (!this.#waiting) {
      const calls: (readonly KeyedEvent[])[] = [];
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

  /** The next `send` connects afresh. */
  close(): void {
    this.#connection?.link.cut();
    this.#connection = undefined;
  }

  async #send(events: readonly KeyedEvent[]): Promise<void> {
    const { topic, partitions } = this;
    const batches = new Map<number, ProduceBatch<Message[]>>();
    const anywhere = this.#calls++ % partitions;
    for (const event of events) {
      const partition = event.key === null ? anywhere : homePartition(event.key, partitions);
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
