// A worker thread that runs some partitions, on its own connections. The main thread handles group
// membership.
import { Unavailable } from '../../../base/errors.js';
import type { Remote } from '../../../base/thread.js';
import type { Config } from '../../../config/schema.js';
import { toSettings } from '../../../config/to-settings.js';
import { type Model, Models } from '../../../models/model.js';
import { Catalog } from '../../../products/catalog.js';
import { logOf } from '../../partition-host.js';
import type { Answer, StoreQuestion } from '../../question.js';
import { SavedAudiences } from '../../saved-audiences.js';
import { brokersOf } from '../credentials.js';
import type { Deployment } from '../deployment.js';
import { PartitionTask } from './partition-task.js';
import { SharedReader } from './shared-reader.js';
import { withPartition } from './take-partition.js';
import type { ClusterNews, KafkaHost, TaskContext } from './task-context.js';

export interface KafkaWorkerData
  extends Pick<Deployment, 'groupId' | 'topics' | 'schemaIds' | 'destinationSecrets'> {
  config: Config;
  cluster: ClusterNews;
}

export class KafkaWorker {
  readonly #context: TaskContext;
  readonly #shared: SharedReader;
  readonly #releases = new Map<number, AbortController>();
  readonly #tasks = new Map<number, PartitionTask>();

  constructor(data: KafkaWorkerData, host: Remote<KafkaHost>) {
    const settings = toSettings(data.config);
    this.#context = {
      ...data,
      settings,
      catalog: new Catalog(),
      savedAudiences: new SavedAudiences(data.config, settings),
      log: logOf(host),
      host,
      brokers: brokersOf(data.config.kafka),
      models: new Models(),
      owned: 0,
    };
    this.#shared = new SharedReader(this.#context, () => this.#wakeAll());
  }

  share(models: Model[], cluster: ClusterNews): void {
    for (const model of models) this.#context.models.adopt(model);
    this.#context.cluster = cluster;
    this.#wakeAll();
  }

  /** Restores a partition, and runs it until it is released or fails. */
  async work(index: number): Promise<void> {
    const context = this.#context;
    const release = new AbortController();
    const { signal } = release;
    this.#releases.set(index, release);
    context.owned++;
    try {
      await withPartition(context, index, signal, async (taken) => {
        await this.#shared.catchUp(taken.link);
        const task = new PartitionTask(context, taken);
        await task.prepare(signal);
        this.#tasks.set(index, task);
        context.host.onStarted(index);
        await task.run(signal).finally(() => this.#tasks.delete(index));
      });
    } finally {
      if (--context.owned === 0) this.#shared.stop();
    }
  }

  release(index: number): void {
    this.#releases.get(index)?.abort();
  }

  answer(index: number, question: StoreQuestion): Promise<Answer<StoreQuestion>> {
    return this.#taskOf(index).answer(question);
  }

  isCurrent(index: number): Promise<boolean> {
    return this.#taskOf(index).isCurrent();
  }

  #wakeAll(): void {
    for (const task of this.#tasks.values()) task.wake();
  }

  #taskOf(index: number): PartitionTask {
    const task = this.#tasks.get(index);
    if (!task) throw new Unavailable(`Partition ${index} is moving or being restored`);
    return task;
  }
}

export const start = (data: KafkaWorkerData, host: Remote<KafkaHost>): KafkaWorker =>
  new KafkaWorker(data, host);
