import { type AttributeNews, joinAttributeNews } from '../../../engine/attribute-names.js';
import { sumBuyerCounts } from '../../../engine/buyer-counts.js';
import type { Report } from '../../../engine/sweep-stats.js';
import { withLink } from '../../../kafka/link.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import { PartitionReader } from '../../../kafka/partition-reader.js';
import type { Fitted } from '../../../models/learner.js';
import { type Model, Models } from '../../../models/model.js';
import type { Deployment } from '../deployment.js';
import {
  type ClusterMessage,
  newestByKey,
  readModels,
  readReport,
  type Status,
} from '../learning-messages.js';
import type { ClusterNews } from '../partition/task-context.js';

const WAIT_MS = 5_000;

/** What every instance knows of the whole deployment: the models, the counts and the clock. */
export class ClusterState {
  readonly models = new Models();
  /** The latest report of each partition. */
  readonly reports = new Map<number, Report>();
  /** Called with new models, or with an empty list after new reports. */
  onChange: (models: Model[]) => void = () => undefined;
  readonly #statuses = new Map<number, Status>();
  readonly #attributes = new Map<number, AttributeNews>();
  /** The last load of history that the models have been fitted to. */
  #fitted: Fitted | undefined;
  #currency: string | undefined;
  readonly #caughtUp = new Set<string>();

  constructor(private readonly deployment: Deployment) {}

  /** Whether all that was published before this instance started has been read. */
  get isCurrent(): boolean {
    return this.#caughtUp.size === 2;
  }

  /** What the partitions need to know of each other. */
  get news(): ClusterNews {
    const all = Array.from({ length: this.deployment.topics.partitions }, (_, i) =>
      this.#statuses.get(i),
    );
    const timesOf = (name: 'clock' | 'readUpTo' | 'completeUpTo'): number[] =>
      all.map((status) => status?.[name] ?? Number.NEGATIVE_INFINITY);
    return {
      clock: Math.max(...timesOf('clock')),
      readUpTo: Math.min(...timesOf('readUpTo')),
      completeUpTo: Math.min(...timesOf('completeUpTo')),
      buyers: all.every((each) => each !== undefined)
        ? sumBuyerCounts(all.map(({ buyers }) => buyers))
        : undefined,
      slowestDay: Math.min(...all.flatMap((status) => status?.checkedUpTo ?? [])),
      loads: all.map((status) => status?.load),
      fitted: this.#fitted,
      currency: this.#currency,
      attributes: joinAttributeNews([...this.#attributes.values()]),
    };
  }

  async follow(signal: AbortSignal): Promise<void> {
    const { topics } = this.deployment;
    await Promise.all([
      this.#follow(topics.models, signal, async (messages) => {
        const models = await readModels(messages, this.deployment);
        for (const model of models) this.models.adopt(model);
        if (models.length > 0) this.onChange(models);
      }),
      this.#follow(topics.reports, signal, async (messages) => {
        const inOrder = newestByKey(messages).sort((a, b) => a.offset - b.offset);
        for (const message of inOrder) this.#note(readReport(message, topics.reports));
        if (messages.length > 0) this.onChange([]);
      }),
    ]);
  }

  #note(message: ClusterMessage): void {
    if (message.kind === 'imports') return;
    if (message.kind === 'fitted') this.#fitted = message;
    else if (message.kind === 'currency') this.#currency ??= message.currency;
    else if (message.kind === 'attributes') this.#attributes.set(message.partition, message);
    else {
      const { partition } = message;
      if (message.kind === 'status') this.#statuses.set(partition, message);
      this.reports.set(partition, { tallies: {}, ...this.reports.get(partition), ...message });
    }
  }

  async #follow(
    topic: string,
    signal: AbortSignal,
    take: (messages: FetchedMessage[]) => Promise<void>,
  ): Promise<void> {
    const { health, brokers } = this.deployment;
    health.set(topic, 'reading it');
    await health.persist(topic, signal, () =>
      withLink(brokers, signal, async (link) => {
        const reader = new PartitionReader(link, topic, 0);
        // Not `readToEnd`, which would wait for a transaction that a crashed learner may have left
        // open.
        for (let waitMs = 0; ; waitMs = WAIT_MS) {
          const { messages, isAtEnd } = await reader.read(waitMs);
          await take(messages);
          if (!isAtEnd) continue;
          this.#caughtUp.add(topic);
          health.clear(topic);
        }
      }),
    );
  }
}
