import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beGroupMember } from '../../../kafka/group-member.js';
import type { LearnerThread } from '../../learner-thread.js';
import type { Deployment } from '../deployment.js';
import { LEARNER, runLearner } from '../learner-task.js';
import { replicaName } from '../partition/checkpoint.js';
import type { ClusterState } from './cluster-state.js';
import { Lease } from './lease.js';
import { type RunningTask, WorkerPool } from './worker-pool.js';

const GROUP = 'consumer group';
/** A local store is kept this long after its partition has moved away, in case it comes back. */
const KEEP_REPLICA_MS = 10 * 60_000;

/** Starts and stops this instance's tasks to match its assignment from the consumer group. */
export class TaskSupervisor {
  /** The partitions that are restored and running. */
  readonly tasks = new Map<number, RunningTask>();
  readonly lease: Lease;
  /** The learner that was last started here. Once it has ended, it rejects every request. */
  learner: LearnerThread | undefined;
  readonly #workers: WorkerPool;
  readonly #owned = new Map<number, AbortController>();
  /** The last operation on each partition's store. The next one waits for it. */
  readonly #turns = new Map<number, Promise<unknown>>();
  readonly #lostAt = new Map<number, number>();

  #heartbeats = 0;

  constructor(
    private readonly deployment: Deployment,
    private readonly cluster: ClusterState,
    private readonly fail: (error: unknown) => void,
    /** The URL at which other instances can query this one. */
    readonly url: string | undefined,
  ) {
    this.#workers = new WorkerPool(deployment, cluster);
    this.lease = new Lease(deployment.config.kafka.sessionTimeoutSeconds * 1000);
  }

  /** Whether the partition is assigned here, even if it is not running yet. */
  owns(index: number): boolean {
    return this.#owned.has(index);
  }

  /** When `signal` aborts, the tasks commit and end, and then the instance leaves the group. */
  async run(signal: AbortSignal): Promise<void> {
    const { brokers, groupId, topics, config, health } = this.deployment;
    const leave = new AbortController();
    const release = async (): Promise<void> => {
      this.#assign([]);
      await Promise.all(this.#turns.values());
      await this.#workers.close();
      leave.abort();
    };
    signal.addEventListener('abort', release, { once: true });
    if (signal.aborted) await release();
    health.set(GROUP, 'joining');
    const options = {
      brokers,
      groupId,
      topic: topics.input,
      partitions: topics.partitions,
      sessionTimeoutMs: Math.round(config.kafka.sessionTimeoutSeconds * 1000),
      claims: () => ({ owned: [...this.#owned.keys()], stored: this.#stored(), url: this.url }),
      onRebalancing: () => this.lease.lapse(),
      onAssigned: (partitions: number[]) => {
        if (signal.aborted) return;
        this.deployment.log.info({ partitions }, 'Partitions assigned');
        this.lease.lapse();
        this.#assign(partitions);
        health.clear(GROUP);
      },
      onConfirmed: () => this.#onHeartbeat(),
    };
    await health.persist(GROUP, leave.signal, () => beGroupMember(options, leave.signal));
  }

  #assign(partitions: number[]): void {
    for (const [index, controller] of this.#owned) {
      if (partitions.includes(index)) continue;
      controller.abort();
      this.#owned.delete(index);
    }
    for (const index of partitions) {
      if (this.#owned.has(index)) continue;
      const controller = new AbortController();
      this.#owned.set(index, controller);
      this.deployment.health.set(`partition ${index}`, 'restoring');
      const { signal } = controller;
      this.#inTurn(index, () =>
        Promise.all([this.#work(index, signal), index === 0 && this.#learn(signal)]),
      );
    }
    const unowned = this.#stored().filter((index) => !this.#owned.has(index));
    for (const index of unowned) if (!this.#lostAt.has(index)) this.#lostAt.set(index, Date.now());
    for (const index of partitions) this.#lostAt.delete(index);
  }

  #inTurn(index: number, use: () => Promise<unknown>): void {
    this.#turns.set(index, Promise.resolve(this.#turns.get(index)).then(use).catch(this.fail));
  }

  #work(index: number, signal: AbortSignal): Promise<void> {
    const { deployment } = this;
    const part = `partition ${index}`;
    const { partitions } = deployment.metrics;
    const status = partitions.statusOf(index);
    status.isRestoring = true;
    return this.#whileOwned(part, signal, async () => {
      const startedAt = performance.now();
      try {
        await this.#workers.work(index, signal, (task) => {
          this.tasks.set(index, task);
          deployment.health.clear(part);
          partitions.countRestore(startedAt);
          status.isRestoring = false;
        });
      } finally {
        this.tasks.delete(index);
        status.isRestoring = true;
      }
    }).finally(() => partitions.release(index));
  }

  #learn(signal: AbortSignal): Promise<void> {
    return this.#whileOwned(LEARNER, signal, () =>
      runLearner(this.deployment, signal, (learner) => {
        this.learner = learner;
      }),
    );
  }

  async #whileOwned(
    part: string,
    signal: AbortSignal,
    attempt: () => Promise<void>,
  ): Promise<void> {
    const { health } = this.deployment;
    health.set(part, 'restoring');
    let isRetry = false;
    await health.persist(part, signal, async () => {
      // On a retry, this instance may have been fenced because the partition has moved. So wait for
      // the group to confirm the assignment before fencing the other owner. That takes two
      // heartbeats, because the first may have been sent before the failure.
      const awaited = this.#heartbeats + (isRetry ? 2 : 0);
      isRetry = true;
      while (!signal.aborted && (this.#heartbeats < awaited || !this.cluster.isCurrent)) {
        await sleep(50);
      }
      if (!signal.aborted) await attempt();
    });
  }

  #onHeartbeat(): void {
    this.#heartbeats++;
    this.lease.renew();

    // Delete stale local stores, which would otherwise keep erased customers for ever.
    for (const [index, lostAt] of this.#lostAt) {
      if (Date.now() - lostAt < KEEP_REPLICA_MS) continue;
      this.#lostAt.delete(index);
      this.#inTurn(index, () => rm(this.#pathOf(index), { recursive: true, force: true }));
    }
  }

  #stored(): number[] {
    const all = [...Array(this.deployment.topics.partitions).keys()];
    return all.filter((index) => existsSync(this.#pathOf(index)));
  }

  #pathOf(index: number): string {
    return join(this.deployment.config.data, replicaName(index));
  }
}
