import { Fault, messageOf } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import type { Brokers } from '../../kafka/brokers.js';
import { Link, withLink } from '../../kafka/link.js';
import type { Message } from '../../kafka/message.js';
import { PartitionReader } from '../../kafka/partition-reader.js';
import { TopicAdmin } from '../../kafka/topic-admin.js';
import type { DeadLetter, Resent } from '../dead-letter.js';
import { brokersOf, registryOf } from './credentials.js';
import { EventProducer } from './event-producer.js';
import { ImportWatcher } from './import-watcher.js';
import { type Encode, encoderFor } from './output/encoder.js';
import { fromDeadLetter, toMessage } from './relay-messages.js';
import { ensureInput, topicNames } from './topics.js';

/**
 * Access to a deployment's topics for CLI commands. Unlike the service, it fails instead of
 * retrying.
 */
export class KafkaClient {
  #producer: EventProducer | undefined;

  private readonly brokers: Brokers;

  constructor(private readonly config: Config['kafka']) {
    this.brokers = brokersOf(config);
  }

  /** Avro with a registry, JSON without. */
  eventEncoder(): Promise<Encode> {
    const { input } = topicNames(this.config);
    return encoderFor(input, 'event', registryOf(this.config)).catch((error) => {
      throw error instanceof Fault ? error : new Fault(`${messageOf(error)}. Check --registry.`);
    });
  }

  async send(events: readonly Message[]): Promise<void> {
    try {
      this.#producer ??= await withLink(this.brokers, undefined, async (link) => {
        const partitions = await ensureInput(await TopicAdmin.connect(link), this.config);
        return new EventProducer(this.brokers, topicNames(this.config).input, partitions);
      });
      await this.#producer.send(events);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  watchImport(origin: string): ImportWatcher {
    const { prefix, groupId = prefix } = this.config;
    const { input, reports } = topicNames(this.config);
    return new ImportWatcher(this.brokers, { groupId, input, reports }, origin);
  }

  resend(letter: Resent): Promise<void> {
    return this.send([toMessage(letter)]);
  }

  /**
   * Reads each partition's dead letters, up to its end offset at the time that its reading starts.
   */
  async *deadLetters(): AsyncIterable<DeadLetter> {
    const topic = topicNames(this.config).deadLetters;
    const link = new Link(this.brokers);
    try {
      const admin = await TopicAdmin.connect(link);
      if (!(await admin.list()).includes(topic)) {
        throw new Fault(`There is no topic ${topic}. Check --brokers and kafka.prefix.`);
      }
      for (const partition of Array(await admin.partitionsOf(topic)).keys()) {
        for await (const messages of new PartitionReader(link, topic, partition).readToEnd()) {
          yield* messages.map((message) => fromDeadLetter(message, `${topic}/${partition}`));
        }
      }
    } catch (error) {
      throw this.#explain(error);
    } finally {
      link.cut();
    }
  }

  #explain(error: unknown): Fault {
    const explained = this.brokers.explain(error);
    if (explained instanceof Fault) return explained;
    return new Fault(`${this.brokers} failed: ${explained.message}. Check --brokers.`);
  }
}
