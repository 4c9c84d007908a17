import { setMaxListeners } from 'node:events';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Unavailable } from '../../base/errors.js';
import { isLoading } from '../../engine/history-load.js';
import { type Overview, overviewOf } from '../../engine/overview.js';
import type { Report } from '../../engine/sweep-stats.js';
import type { Refusal } from '../../events/refusal.js';
import type { Brokers } from '../../kafka/brokers.js';
import { unlessAborted } from '../../kafka/link.js';
import type { Holdings } from '../../metrics/metrics.js';
import { Models } from '../../models/model.js';
import { DataFolder } from '../../store/data-folder.js';
import { AudienceQueries } from '../audiences.js';
import type { Block } from '../backup/parts.js';
import type { BackupOptions } from '../backup/take-backup.js';
import { confirmClosure } from '../closure.js';
import type { DeadLetter, Refused, Resent } from '../dead-letter.js';
import { findPerson } from '../find-person.js';
import { type MemberPage, type MembersQuery, membersOf } from '../members.js';
import type { Adopted, Found } from '../question.js';
import { SalesQueries } from '../sales.js';
import { type StateSample, sampleOf } from '../sample.js';
import type { Context, Service, Signed, TransitionPage } from '../service.js';
import { backUpKafka } from './backup/kafka-backup.js';
import { connect } from './connect.js';
import { brokersOf } from './credentials.js';
import type { Deployment } from './deployment.js';
import { EventIntake } from './event-intake.js';
import { ClusterState } from './group/cluster-state.js';
import { PeerChannel } from './group/peer-channel.js';
import { QueryRouter } from './group/query-router.js';
import { TaskSupervisor } from './group/task-supervisor.js';
import { watchInput } from './group/watch-input.js';
import { Health } from './health.js';
import { KafkaClient } from './kafka-client.js';
import { followTopic } from './transition-feed.js';

const MODEL_WAIT_MS = 5_000;

/** Where a backup keeps its temporary copy of the state. */
const workPathOf = ({ config }: Context): string => join(config.data, 'backup-in-progress');

/** How an instance is reached by the others. */
export interface Peering {
  /** Resolves once the HTTP server is listening. The instance joins the group only then. */
  url: Promise<string>;
  token: string | undefined;
}

interface Running {
  deployment: Deployment;
  cluster: ClusterState;
  supervisor: TaskSupervisor;
  router: QueryRouter;
  intake: EventIntake;
  audiences: AudienceQueries;
}

/**
 * One instance of a deployment on Kafka. It serves HTTP at once, and connects in the background.
 */
export class KafkaService implements Service {
  readonly ended: Promise<void>;
  readonly #stop = new AbortController();
  readonly #health: Health;
  readonly #channel: PeerChannel;
  #running: Running | undefined;

  private constructor(
    private readonly context: Context,
    private readonly brokers: Brokers,
    folder: DataFolder,
    peering: Peering | undefined,
  ) {
    const { groupId, prefix } = context.config.kafka;
    this.#channel = new PeerChannel(peering?.token, groupId ?? prefix);
    this.#health = new Health(context.log);
    this.ended = this.#run(peering).finally(() => folder.close());
  }

  static async start(context: Context, peering?: Peering): Promise<KafkaService> {
    const brokers = brokersOf(context.config.kafka);
    const folder = await DataFolder.open(context.config.data, 'kafka');
    await folder.markFormat().catch((error) => folder.close().then(() => Promise.reject(error)));
    return new KafkaService(context, brokers, folder, peering);
  }

  async ingest(inputs: readonly Buffer[]): Promise<(Refusal | undefined)[]> {
    return this.#whenRunning().intake.ingest(inputs);
  }

  async deliver(
    inputs: readonly Buffer[],
    letters: readonly Refused[],
  ): Promise<(Refusal | undefined)[]> {
    return this.#whenRunning().intake.deliver(inputs, letters);
  }

  async resend(letter: Resent): Promise<Refusal | undefined> {
    return this.#whenRunning().intake.resend(letter);
  }

  async customer(id: string): Promise<Found | null> {
    const { router } = this.#whenRunning();
    return findPerson(router, { about: 'customer', id });
  }

  sales(): SalesQueries {
    return new SalesQueries(this.#whenRunning().router, this.context.settings.calendar);
  }

  async members(query: MembersQuery): Promise<MemberPage> {
    return membersOf(this.#whenRunning().router, query);
  }

  overview(): Overview {
    const cluster = this.#currentClusterState();
    const reports = new Map(cluster.reports);
    for (const report of this.#ownReports()) {
      const { tallies = {}, totals, load } = reports.get(report.partition) ?? {};
      // Keep showing a load as under way until the counts that follow it have been read.
      reports.set(report.partition, {
        ...report,
        tallies,
        totals,
        load: isLoading(load) ? load : report.load,
      });
    }
    return this.#overviewOf([...reports.values()]);
  }

  audiences(): AudienceQueries {
    return this.#whenRunning().audiences;
  }

  async adopt(segmentation: string, id: number | undefined): Promise<Adopted> {
    const { router, cluster } = this.#whenRunning();
    const answer = await router.ask(0, { about: 'adopt', segmentation, id });
    if ('refusal' in answer) return answer;
    // Wait for the new model to arrive here, so that the next request does not show the proposal
    // again.
    const deadline = AbortSignal.timeout(MODEL_WAIT_MS);
    const versionHere = (): number => cluster.models.get(segmentation)?.version ?? 0;
    while (versionHere() < answer.modelVersion && !deadline.aborted) await sleep(25);
    return answer;
  }

  async confirmClosure(until: string | undefined): Promise<string | null> {
    return confirmClosure(
      this.#whenRunning().router,
      this.overview(),
      this.context.settings,
      until,
    );
  }

  models(): Models {
    return this.#currentClusterState().models;
  }

  async sample(limit: number): Promise<StateSample> {
    return sampleOf(this.#whenRunning().router, limit);
  }

  async *transitions(
    after: string | undefined,
    signal: AbortSignal,
  ): AsyncIterable<TransitionPage> {
    yield* followTopic(this.#whenRunning().deployment, after, signal);
  }

  async *deadLetters(): AsyncIterable<DeadLetter> {
    const { config } = this.#whenRunning().deployment;
    try {
      yield* new KafkaClient(config.kafka).deadLetters();
    } catch (error) {
      throw new Unavailable(messageOf(error));
    }
  }

  async *backup(options: BackupOptions): AsyncIterable<Block> {
    const { context } = this;
    yield* backUpKafka(
      { ...context, workPath: workPathOf(context), running: this.#whenRunning().router },
      options,
    );
  }

  answerPeer(request: Signed): Promise<Signed | undefined> {
    return this.#channel.receive(request, async (partition, question) =>
      this.#whenRunning().router.answer(partition, question),
    );
  }

  holdings(): Holdings {
    return {
      ...this.#overviewOf(this.#ownReports()),
      models: this.#running?.cluster.models.all() ?? [],
    };
  }

  problems(): string[] {
    const problems = this.#health.list();
    if (this.#stop.signal.aborted) return ['Shoal is stopping'];
    return this.#running || problems.length > 0 ? problems : ['Shoal is connecting'];
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.ended;
  }

  async #run(peering: Peering | undefined): Promise<void> {
    const { signal } = this.#stop;
    // An interrupted backup may have left personal data in its temporary folder.
    await rm(workPathOf(this.context), { recursive: true, force: true });
    const url = peering && (await unlessAborted(signal, peering.url).catch(() => undefined));
    while (!signal.aborted) {
      const deployment = await connect(this.context, this.brokers, this.#health, signal);
      if (deployment && !signal.aborted) await this.#serve(deployment, url);
    }
  }

  /**
   * Runs until a stop, a fault, or new partitions in a topic that is read. Resolves after every
   * part has ended.
   */
  async #serve(deployment: Deployment, url: string | undefined): Promise<void> {
    const end = new AbortController();
    const signal = AbortSignal.any([end.signal, this.#stop.signal]);
    setMaxListeners(0, signal);
    const faults: unknown[] = [];
    const fail = (error: unknown): void => {
      faults.push(error);
      end.abort();
    };
    const cluster = new ClusterState(deployment);
    const supervisor = new TaskSupervisor(deployment, cluster, fail, url);
    const router = new QueryRouter(deployment, supervisor, this.#channel);
    const intake = new EventIntake(deployment);
    const audiences = new AudienceQueries(router, deployment);
    this.#running = { deployment, cluster, supervisor, router, intake, audiences };
    const parts = [
      cluster.follow(signal),
      supervisor.run(signal),
      watchInput(deployment, signal).then(() => end.abort()),
    ];
    await Promise.all(parts.map((part) => part.catch(fail)));
    this.#running = undefined;
    router.close();
    intake.close();
    if (faults.length > 0) throw faults[0];
  }

  #whenRunning(): Running {
    if (this.#running) return this.#running;
    throw new Unavailable(this.problems().join('; '));
  }

  /**
   * Throws until the models and reports have been read, because the deployment would look empty.
   */
  #currentClusterState(): ClusterState {
    const { cluster } = this.#whenRunning();
    if (cluster.isCurrent) return cluster;
    throw new Unavailable('Shoal is still reading the models and counts');
  }

  #ownReports(): Report[] {
    return [...(this.#running?.supervisor.tasks.values() ?? [])].map(({ report }) => report);
  }

  #overviewOf(reports: Report[]): Overview {
    return overviewOf(
      reports,
      this.#running?.cluster.models ?? new Models(),
      this.context.settings,
    );
  }
}
