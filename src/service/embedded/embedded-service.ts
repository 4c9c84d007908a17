import { Fault } from '../../base/errors.js';
import { Wakeup } from '../../base/wakeup.js';
import { type Overview, summariseExpense, summariseReports } from '../../engine/overview.js';
import { Partition } from '../../engine/partition.js';
import { expenseModelOf } from '../../engine/records.js';
import type { Report } from '../../engine/sweep-stats.js';
import { formatDay } from '../../events/calendar.js';
import type { Event } from '../../events/event.js';
import { parseJsonEvent } from '../../events/json-event.js';
import { Refusal } from '../../events/refusal.js';
import { CommitCounts } from '../../metrics/commit-counts.js';
import type { Holdings } from '../../metrics/metrics.js';
import type { PartitionStatus } from '../../metrics/partition-metrics.js';
import type { Models } from '../../models/model.js';
import { Damage } from '../../store/record-format.js';
import { answer } from '../answer.js';
import type { DeadLetter } from '../dead-letter.js';
import { LearnerThread } from '../learner-thread.js';
import { type MemberPage, type MembersQuery, membersOf } from '../members.js';
import type { Found, Partitions } from '../question.js';
import { type StateSample, sampleOf } from '../sample.js';
import { type Context, type Service, type TransitionPage, Unavailable } from '../service.js';
import { Sweeper } from '../sweeper.js';
import { EmbeddedStore, type Refused } from './embedded-store.js';
import { type Entry, IntakeQueue } from './intake-queue.js';
import { followJournal } from './transition-feed.js';

/** The engine on a data folder: one partition, with the learner beside it. */
export class EmbeddedService implements Service {
  readonly ended: Promise<void>;
  readonly #partition: Partition;
  readonly #sweeper: Sweeper;
  readonly #learner: LearnerThread;
  readonly #queue = new IntakeQueue();
  readonly #work = new Wakeup();
  readonly #committed = new Wakeup();
  readonly #partitions: Partitions = {
    count: 1,
    ask: (_, question) =>
      this.#unlessStopping(() => answer(question, this.#partition, this.store.state)),
  };
  readonly #status: PartitionStatus;
  #report: Report | undefined;
  #isStopping = false;

  private constructor(
    private readonly context: Context,
    private readonly store: EmbeddedStore,
  ) {
    const { settings, config, log } = context;
    const { state, models } = store;
    this.#partition = new Partition({ index: 0, count: 1, settings, state, models }, Date.now());
    this.#sweeper = new Sweeper(this.#partition, () => config.sweep.cpuShare);
    this.#learner = new LearnerThread(context, models);
    this.#status = context.metrics.partitions.statusOf(0);
    this.#status.lag = () => this.#queue.waiting;
    if (state.progress.now === null) log.info('No models yet: waiting for events');
    this.ended = this.#run();
  }

  static async start(context: Context): Promise<EmbeddedService> {
    const store = await EmbeddedStore.open(context).catch(withRemedy);
    try {
      return new EmbeddedService(context, store);
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  async ingest(inputs: readonly Buffer[]): Promise<(Refusal | undefined)[]> {
    if (this.#isStopping) throw new Unavailable('Shoal is stopping');
    const refusals = this.#queue.add(inputs);
    this.#work.notify();
    return refusals;
  }

  customer(id: string): Promise<Found | null> {
    return this.#partitions.ask(0, { about: 'customer', id });
  }

  members(query: MembersQuery): Promise<MemberPage> {
    return membersOf(this.#partitions, query);
  }

  overview(): Overview {
    const now = this.#partition.now(Date.now());
    const active = this.store.models.active(this.context.settings.segmentations);
    return {
      asOf: now ? formatDay(now.day) : null,
      customers: this.store.state.progress.customers,
      segmentations: summariseReports(active, this.#report ? [this.#report] : []),
      expense: summariseExpense(expenseModelOf(this.store.models, this.context.settings)),
    };
  }

  models(): Models {
    return this.store.models;
  }

  sample(limit: number): Promise<StateSample> {
    return sampleOf(this.#partitions, limit);
  }

  holdings(): Holdings {
    return { ...this.overview(), models: this.store.models.all() };
  }

  problems(): string[] {
    return this.#isStopping ? ['Shoal is stopping'] : [];
  }

  async *transitions(
    after: string | undefined,
    signal: AbortSignal,
  ): AsyncIterable<TransitionPage> {
    const pages = followJournal(this.store, after, this.#committed);
    while (!signal.aborted && !this.#isStopping) {
      yield (await this.#unlessStopping(() => pages.next())).value;
    }
  }

  deadLetters(): AsyncIterable<DeadLetter> {
    return this.store.readDeadLetters();
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    this.#work.notify();
    await this.ended;
  }

  /** The store may close under a read. */
  async #unlessStopping<Result>(read: () => Promise<Result>): Promise<Result> {
    try {
      return await read();
    } catch (error) {
      throw this.#isStopping ? new Unavailable('Shoal is stopping') : error;
    }
  }

  async #run(): Promise<void> {
    const end = new AbortController();
    const learning = this.#learner.run((models) => this.store.publish(models), end.signal);
    // Its failure is met below, once the requests that are waiting have been served.
    learning.catch(() => this.stop()).catch(() => undefined);
    try {
      while (!this.#isStopping || !this.#queue.isEmpty) {
        await this.#round();
        await this.#work.wait(
          this.#queue.isEmpty && !this.#isStopping ? this.#sweeper.waitMs() : 0,
        );
      }
      end.abort();
      await learning;
    } catch (error) {
      this.#isStopping = true;
      this.#queue.fail(new Unavailable('Shoal has failed and is stopping; send the events again'));
      withRemedy(error);
    } finally {
      end.abort();
      await learning.catch(() => undefined);
      this.#committed.notify();
      await this.store.close();
    }
  }

  async #round(): Promise<void> {
    const { metrics } = this.context;
    // 1. Sweep one slice.
    const swept = await this.#sweeper.step();
    // 2. Fold the events that are waiting.
    const entries = this.#queue.take();
    const { events, taken } = this.#parse(entries);
    const outcomes = await this.#partition.apply(events, Date.now());
    outcomes.forEach((outcome, i) => {
      if (outcome instanceof Refusal) taken[i].refusal = outcome;
    });
    // 3. Label whoever they touched.
    const outbox = this.#partition.settle(Date.now());
    // 4. Write state, remembered ids, transitions and dead letters in one synced batch.
    const refused = entries.filter(
      (entry): entry is Entry & Refused => entry.refusal !== undefined,
    );
    const startedAt = performance.now();
    if (await this.store.commit(outbox, refused, events.length > 0)) {
      const counts = new CommitCounts();
      for (const [i, event] of events.entries())
        counts.addEvent(event, outcomes[i], taken[i].arrivedAt);
      for (const { refusal } of refused) counts.addRefusal(refusal);
      counts.addOutbox(outbox);
      metrics.countCommit(startedAt, counts);
      metrics.store.countLookups(this.store.state.customers.takeLookups());
      this.#status.committedAt = Date.now();
      this.#committed.notify();
    }
    // 5. Only now acknowledge.
    this.#queue.acknowledge();
    if (!swept) return;
    this.#report = swept.report;
    this.#status.sweptAt = Date.now();
    this.#learner.offer(swept.samples);
  }

  #parse(entries: readonly Entry[]): { events: Event[]; taken: Entry[] } {
    const events: Event[] = [];
    const taken: Entry[] = [];
    for (const entry of entries) {
      const event = parseJsonEvent(entry.value, this.context.settings.calendar);
      if (event instanceof Refusal) {
        entry.refusal = event;
      } else {
        events.push(event);
        taken.push(entry);
      }
    }
    return { events, taken };
  }
}

function withRemedy(error: unknown): never {
  if (!(error instanceof Damage)) throw error;
  throw new Fault(
    `${error.message}. Without Kafka there is no changelog to rebuild it from: restore the data folder from a backup, or start a new one and send the events again.`,
  );
}
