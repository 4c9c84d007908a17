import type { TopicAdmin } from '../../kafka/topic-admin.js';
import type { GroupOffset } from '../../kafka/writers.js';
import { readTopics, type Topics } from './topics.js';

/**
 * The lag of each partition. End offsets are polled separately from the fetches, because a stuck
 * partition fetches nothing, and its lag would never grow.
 */
export class Lag {
  /** End offsets, by topic and partition. */
  readonly #ends = new Map<string, Map<number, number>>();

  constructor(private readonly topics: Topics) {}

  async refresh(admin: TopicAdmin): Promise<void> {
    for (const [topic, count] of readTopics(this.topics))
      if (count > 0) this.#ends.set(topic, await admin.endsOf(topic));
  }

  behind(index: number, committed: GroupOffset[]): () => number {
    return () => {
      let sum = 0;
      for (const [topic, ends] of this.#ends) {
        for (const [partition, end] of ends) {
          if (partition % this.topics.partitions !== index) continue;
          const at = committed.find((each) => each.topic === topic && each.partition === partition);
          sum += Math.max(0, end - (at?.offset ?? 0));
        }
      }
      return sum;
    };
  }
}
