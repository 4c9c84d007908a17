import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import { decompressFrame } from 'lz4-napi';

/** For the changelog. Subscribers of the public topics must not need it. */
export function learnLz4() {
  kafkajs.CompressionCodecs[kafkajs.CompressionTypes.LZ4] = () => ({ decompress: decompressFrame });
}

export function kafkaClient(brokers) {
  const retry = { initialRetryTime: 20, maxRetryTime: 1_000, retries: 100 };
  return new kafkajs.Kafka({
    brokers: brokers.split(','),
    logLevel: kafkajs.logLevel.NOTHING,
    retry,
  });
}

/** Whether Shoal has committed all but `slack` of its input, and of what it has forwarded. */
export async function isCaughtUp(admin, prefix, slack = 0, sources = []) {
  for (const topic of [`${prefix}.events`, ...sources, `${prefix}.forwarded`]) {
    const ends = await admin.fetchTopicOffsets(topic);
    const [{ partitions }] = await admin.fetchOffsets({ groupId: prefix, topics: [topic] });
    const reached = partitions.reduce((sum, { offset }) => sum + Math.max(0, offset), 0);
    if (ends.reduce((sum, { high }) => sum + Number(high), 0) - reached > slack) return false;
  }
  return true;
}

/** A stock kafkajs consumer with read_committed, as a promotion service would run. */
export class Subscriber {
  #messages = new Map();
  #positions = new Map();

  static async start(brokers, topics) {
    const subscriber = new Subscriber();
    const consumer = kafkaClient(brokers).consumer({
      groupId: randomUUID(),
      maxWaitTimeInMs: 200,
      retry: { retries: 100 },
    });
    subscriber.stop = () => consumer.disconnect();
    await consumer.connect();
    await consumer.subscribe({ topics, fromBeginning: true });
    await consumer.run({ eachBatch: async ({ batch }) => subscriber.#take(batch) });
    return subscriber;
  }

  /** In order within each partition. */
  messages(topic) {
    return this.#messages.get(topic) ?? [];
  }

  values(topic) {
    return this.messages(topic).map(jsonOf);
  }

  /** The newest value of each key. */
  table(topic) {
    const newest = new Map(this.messages(topic).map((message) => [String(message.key), message]));
    return new Map([...newest].map(([key, message]) => [key, jsonOf(message)]));
  }

  #take({ topic, partition, messages }) {
    if (!this.#messages.has(topic)) this.#messages.set(topic, []);
    const place = `${topic}/${partition}`;
    for (const { key, value, headers, offset } of messages) {
      // After a broker restart the consumer itself may read an offset again.
      if (Number(offset) <= (this.#positions.get(place) ?? -1)) continue;
      this.#positions.set(place, Number(offset));
      this.#messages.get(topic).push({ key, value, headers, partition, offset });
    }
  }
}

function jsonOf(message) {
  message.json ??= message.value && JSON.parse(message.value);
  return message.json;
}
