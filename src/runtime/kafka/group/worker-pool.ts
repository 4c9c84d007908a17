import { Thread } from '../../../base/thread.js';
import { workersOf } from '../../../config/workers.js';
import type { Report } from '../../../engine/sweep-stats.js';
import type { Model } from '../../../models/model.js';
import type { Answer, StoreQuestion } from '../../question.js';
import type { Deployment } from '../deployment.js';
import type { KafkaWorker, KafkaWorkerData } from '../partition/kafka-worker.js';
import type { KafkaHost } from '../partition/task-context.js';
import type { ClusterState } from './cluster-state.js';

/** A partition that is running on a worker thread. */
export interface RunningTask {
  /** The last sweep's counts, with the current number of customers and the current clock. */
  report: Report;
  answer<Asked extends StoreQuestion>(question: Asked): Promise<Answer<Asked>>;
  /** Whether the store is up to date, so that a customer who is not in it is really unknown. */
  isCurrent(): Promise<boolean>;
}

interface Attempt {
  thread: Thread<KafkaWorker>;
  task: RunningTask;
  signal: AbortSignal;
  onStarted(task: RunningTask): void;
}

/** The worker threads of one instance. Each is started when a partition first needs it. */
export class WorkerPool {
  readonly #threads: Thread<KafkaWorker>[] = [];
  readonly #attempts = new Map<number, Attempt>();
  readonly #maxThreads: number;

  constructor(
    private readonly deployment: Deployment,
    private readonly cluster: ClusterState,
  ) {
    this.#maxThreads = workersOf(deployment.config, deployment.topics.partitions);
    cluster.onChange = (models) => {
      for (const thread of this.#threads) this.#share(thread, models);
    };
  }

  /**
   * Restores and runs a partition on the thread with the fewest partitions, until `signal` aborts.
   */
  async work(index: number, signal: AbortSignal, onStarted: Attempt['onStarted']): Promise<void> {
    const thread = this.#leastBusy();
    const { remote } = thread;
    const task: RunningTask = {
      report: { partition: index, now: null, customers: 0, tallies: {} },
      answer: <Asked extends StoreQuestion>(question: Asked) =>
        remote.answer(index, question) as Promise<Answer<Asked>>,
      isCurrent: () => remote.isCurrent(index),
    };
    const release = (): void => void remote.release(index);
    this.#attempts.set(index, { thread, task, signal, onStarted });
    signal.addEventListener('abort', release);
    try {
      await remote.work(index);
    } finally {
      signal.removeEventListener('abort', release);
      this.#attempts.delete(index);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#threads.splice(0).map((thread) => thread.stop()));
  }

  #leastBusy(): Thread<KafkaWorker> {
    const attempts = [...this.#attempts.values()];
    const loadOf = (thread: Thread<KafkaWorker>): number =>
      attempts.filter((each) => each.thread === thread).length;
    const [least] = this.#threads.toSorted((a, b) => loadOf(a) - loadOf(b));
    if (least && (loadOf(least) === 0 || this.#threads.length === this.#maxThreads)) return least;
    const { config, groupId, topics, schemaIds, destinationSecrets } = this.deployment;
    const thread = new Thread<KafkaWorker>({
      module: 'runtime/kafka/partition/kafka-worker',
      data: {
        config,
        groupId,
        topics,
        schemaIds,
        destinationSecrets,
        cluster: this.cluster.news,
      } satisfies KafkaWorkerData,
      host: this.#host(),
      consequence:
        'Nothing that was committed is lost, and the rest will be read again. Start Shoal again.',
    });
    this.#threads.push(thread);
    this.#share(thread, this.cluster.models.all());
    return thread;
  }

  #share({ remote }: Thread<KafkaWorker>, models: Model[]): void {
    remote.share(models, this.cluster.news);
  }

  #host(): KafkaHost {
    const { log, metrics, lag, health, registry } = this.deployment;
    const attemptAt = (index: number): Attempt => this.#attempts.get(index) as Attempt;
    return {
      log: (level, details, message) => log[level](details, message),
      onStarted: (index) => attemptAt(index).onStarted(attemptAt(index).task),
      onHeadline: (headline) =>
        void Object.assign(attemptAt(headline.partition).task.report, headline),
      onCommitted: (...commit) => metrics.countCommit(...commit),
      onAudiences: (...news) => metrics.noteAudiences(...news),
      onDeliveries: (...news) => metrics.noteDeliveries(...news),
      onPositions(index, positions) {
        metrics.partitions.statusOf(index).lag = lag.behind(index, positions);
      },
      onSwept({ partition, tallies }) {
        attemptAt(partition).task.report.tallies = tallies;
        metrics.partitions.statusOf(partition).sweptAt = Date.now();
      },
      async lookUpSchema(index, id, subject) {
        const { signal } = attemptAt(index);
        const schemas = await health.persist(`partition ${index} schemas`, signal, async () =>
          registry?.lookUp(id, subject),
        );
        signal.throwIfAborted();
        return schemas ?? 'there is no registry';
      },
    };
  }
}
