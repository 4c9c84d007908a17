import type { TopicAdmin } from './client/topic-admin.js';
import type { Checkpoint } from './partition/checkpoint.js';
import type { Topics } from './topics.js';

/**
 * How far each partition is behind. The ends of the logs are asked for apart from the work: a
 * partition that is stuck fetches nothing, and would never see its lag grow.
 */
export class Lag {
  #inputEnds = new Map<number, number>();
  #forwardedEnds = new Map<number, number>();

  constructor(private readonly topics: Topics) {}

  async refresh(admin: TopicAdmin): Promise<void> {
    this.#inputEnds = await admin.endsOf(this.topics.input);
    this.#forwardedEnds = await admin.endsOf(this.topics.forwarded);
  }

  behind(index: number, committed: Checkpoint['positions']): () => number {
    const left = (isForwarded: boolean, partition: number, end = 0): number => {
      const at = committed.find((p) => p.isForwarded === isForwarded && p.partition === partition);
      return Math.max(0, end - (at?.offset ?? 0));
    };
    return () =>
      [...this.#inputEnds]
        .filter(([partition]) => partition % this.topics.partitions === index)
        .reduce(
          (sum, [partition, end]) => sum + left(false, partition, end),
          left(true, index, this.#forwardedEnds.get(index)),
        );
  }
}
