import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Unavailable } from '../../../base/errors.js';
import { GroupDirectory } from '../../../kafka/group-directory.js';
import { unlessAborted } from '../../../kafka/link.js';
import { homePartition } from '../../../kafka/message.js';
import type { Answer, Partitions, Question, StoreQuestion } from '../../question.js';
import type { Deployment } from '../deployment.js';
import type { PeerChannel } from './peer-channel.js';
import type { TaskSupervisor } from './task-supervisor.js';
import type { RunningTask } from './worker-pool.js';

/**
 * How long to wait for a heartbeat, a commit or the coordinator. It is less than a peer's timeout.
 */
const TIMEOUT_MS = 3_000;
const REPEAT_MS = 30_000;

/** Routes each query to its partition's owner, which is this instance or another. */
export class QueryRouter implements Partitions {
  readonly count: number;
  readonly #directory: GroupDirectory;
  /** Cached owner URLs. A stale one is safe: an instance answers only while its lease holds. */
  #urls = new Map<number, string>();
  #lookUp: Promise<Map<number, string>> | undefined;
  #warnedAt = 0;

  constructor(
    private readonly deployment: Deployment,
    private readonly supervisor: TaskSupervisor,
    private readonly channel: PeerChannel,
  ) {
    const { brokers, groupId, topics } = deployment;
    this.count = topics.partitions;
    this.#directory = new GroupDirectory(brokers, groupId, topics.input);
  }

  homeOf(id: string): number {
    return homePartition(id, this.count);
  }

  async ask<Asked extends Question>(partition: number, question: Asked): Promise<Answer<Asked>> {
    if (this.supervisor.owns(partition)) return this.answer(partition, question);
    const known = this.#urls.get(partition);
    if (known === undefined) return this.#askAt(await this.#find(partition), partition, question);
    try {
      return await this.#askAt(known, partition, question);
    } catch (error) {
      const current = await this.#find(partition);
      if (current === known) throw error;
      return this.#askAt(current, partition, question);
    }
  }

  /**
   * Answers from this instance's own store or learner. A query is never forwarded a second time.
   */
  async answer<Asked extends Question>(partition: number, asked: Asked): Promise<Answer<Asked>> {
    const question: Question = asked;
    if (question.about !== 'adopt') return (await this.#read(partition, question)) as Answer<Asked>;
    const { learner } = this.supervisor;
    if (!learner) throw new Unavailable('The learner is starting or moving');
    return (await learner.adopt(question.segmentation, question.id)) as Answer<Asked>;
  }

  close(): void {
    this.#directory.close();
  }

  async #read(partition: number, question: StoreQuestion): Promise<Answer<StoreQuestion>> {
    const { tasks, lease } = this.supervisor;
    const task = tasks.get(partition);
    const isOurs = (): boolean =>
      lease.holds && this.supervisor.owns(partition) && tasks.get(partition) === task;
    const moving = (): Error => {
      const isUnconfirmed = task !== undefined && !lease.holds;
      const cause = isUnconfirmed
        ? 'has an owner that Kafka has not confirmed recently'
        : 'is moving or being restored';
      return new Unavailable(`Partition ${partition} ${cause}`);
    };
    if (!task) throw moving();
    const deadline = AbortSignal.timeout(TIMEOUT_MS);
    while (!lease.holds && !deadline.aborted) await sleep(25);
    try {
      if (!isOurs()) throw moving();
      const answer =
        (await task.answer(question)) ?? (await this.#lookAgain(task, question, deadline));
      if (!isOurs()) throw moving();
      return answer;
    } catch (error) {
      // If the partition was revoked, its store closed during the read, so report that instead.
      throw isOurs() ? error : moving();
    }
  }

  /**
   * Repeats a lookup that found nothing, once the store is up to date. Only then is a customer
   * unknown.
   */
  async #lookAgain<Asked extends StoreQuestion>(
    task: RunningTask,
    question: Asked,
    deadline: AbortSignal,
  ): Promise<Answer<Asked>> {
    while (!deadline.aborted) {
      const isCurrent = await unlessAborted(deadline, task.isCurrent()).catch(() => undefined);
      if (isCurrent === undefined) break;
      if (isCurrent) return task.answer(question);
      await sleep(25);
    }
    throw new Unavailable('That customer is not known yet, and events are still being read');
  }

  async #askAt<Asked extends Question>(
    url: string,
    partition: number,
    question: Asked,
  ): Promise<Answer<Asked>> {
    try {
      return await this.channel.ask(url, partition, question);
    } catch (error) {
      if (error instanceof Unavailable) throw error;
      const problem = `Cannot ask ${url}, which owns partition ${partition}: ${messageOf(error)}`;
      if (Date.now() - this.#warnedAt > REPEAT_MS) {
        this.#warnedAt = Date.now();
        this.deployment.log.warn(`${problem}. If it is up, check its --advertised-url`);
      }
      throw new Unavailable(problem);
    }
  }

  /** Looks up a partition's owner. Concurrent lookups share one call to the coordinator. */
  async #find(partition: number): Promise<string> {
    this.#lookUp ??= this.#directory.read().finally(() => {
      this.#lookUp = undefined;
    });
    this.#urls = await unlessAborted(AbortSignal.timeout(TIMEOUT_MS), this.#lookUp).catch(
      (error) => {
        throw new Unavailable(
          `Cannot find the owner of partition ${partition}: ${messageOf(error)}`,
        );
      },
    );
    const url = this.#urls.get(partition);
    if (url === undefined) throw new Unavailable(`Partition ${partition} is moving to a new owner`);
    if (url === this.supervisor.url && !this.supervisor.owns(partition)) {
      throw new Unavailable(
        `Partition ${partition} is moving, or its owner advertises ${url} as this instance does. Give each its own --advertised-url`,
      );
    }
    return url;
  }
}
