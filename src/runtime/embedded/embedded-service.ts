import { randomUUID } from 'node:crypto';
import { Damage, Fault, Unavailable } from '../../base/errors.js';
import { preciseNow, Thread, transfer } from '../../base/thread.js';
import { wallNow } from '../../base/wall-clock.js';
import { type Overview, overviewOf } from '../../engine/overview.js';
import type { Report } from '../../engine/sweep-stats.js';
import { Refusal } from '../../events/refusal.js';
import { parseBody } from '../../ingest/sources/message.js';
import { refuseUnknownSource, Source } from '../../ingest/sources/source.js';
import type { Holdings } from '../../metrics/metrics.js';
import { Models } from '../../models/model.js';
import { AudienceQueries } from '../audiences.js';
import type { Block } from '../backup/parts.js';
import type { BackupOptions } from '../backup/take-backup.js';
import { confirmClosure } from '../closure.js';
import { type DeadLetter, headersIn, type Refused, type Resent } from '../dead-letter.js';
import { deliver } from '../deliver.js';
import { findPerson } from '../find-person.js';
import { LearnerThread } from '../learner-thread.js';
import { type MemberPage, type MembersQuery, membersOf } from '../members.js';
import type { Adopted, Answer, Found, Partitions, Question, StoreQuestion } from '../question.js';
import { SalesQueries } from '../sales.js';
import { type StateSample, sampleOf } from '../sample.js';
import type { Context, Service, TransitionPage } from '../service.js';
import type { EmbeddedWorker } from './embedded-worker.js';
import type { EmbeddedHost } from './folder-backend.js';
import { TransitionFeed } from './transition-feed.js';

/** The engine on a data folder: one partition on a worker thread, with the learner beside it. */
export class EmbeddedService implements Service {
  ended: Promise<void> = Promise.resolve();
  readonly #thread: Thread<EmbeddedWorker>;
  readonly #models = new Models();
  readonly #feed = new TransitionFeed((after) => this.#thread.remote.readTransitions(after));
  readonly #partitions: Partitions = {
    count: 1,
    homeOf: () => 0,
    ask: <Asked extends Question>(_: number, question: Asked) =>
      this.#unlessStopping(
        this.#thread.remote.answer(question as StoreQuestion) as Promise<Answer<Asked>>,
      ),
  };
  readonly #audiences: AudienceQueries;
  #learner: LearnerThread | undefined;
  #report: Report = { partition: 0, now: null, customers: 0, tallies: {} };
  #waitingEvents = 0;
  #isStopping = false;

  private constructor(private readonly context: Context) {
    const { config, log, metrics, destinationSecrets } = context;
    this.#audiences = new AudienceQueries(this.#partitions, context);
    const status = metrics.partitions.statusOf(0);
    status.lag = () => this.#waitingEvents;
    const host: EmbeddedHost = {
      log: (level, details, message) => log[level](details, message),
      onHeadline: (headline) => Object.assign(this.#report, headline),
      onCommitted: (...commit) => metrics.countCommit(...commit),
      onAudiences: (...news) => metrics.noteAudiences(...news),
      onDeliveries: (...news) => metrics.noteDeliveries(...news),
      onTransitions: (last) => this.#feed.extendTo(last),
      onSwept: ({ report, samples }) => {
        this.#learner?.offer(samples);
        if (!report) return;
        this.#report.tallies = report.tallies;
        this.#report.totals = report.totals;
        status.sweptAt = Date.now();
      },
    };
    const consequence =
      'Nothing that was acknowledged is lost. Start Shoal again, and send the rest again.';
    this.#thread = new Thread({
      module: 'runtime/embedded/embedded-worker',
      data: { config, destinationSecrets },
      host,
      consequence,
    });
  }

  static async start(context: Context): Promise<EmbeddedService> {
    const service = new EmbeddedService(context);
    try {
      await service.#open();
    } catch (error) {
      await service.#close();
      withRemedy(error);
    }
    return service;
  }

  ingest(inputs: readonly Buffer[]): Promise<(Refusal | undefined)[]> {
    return this.deliver(inputs, []);
  }

  async deliver(
    inputs: readonly Buffer[],
    letters: readonly Refused[],
    source?: string,
  ): Promise<(Refusal | undefined)[]> {
    if (this.#isStopping) throw new Unavailable('Shoal is stopping');
    const bytes = new Uint8Array(inputs.reduce((sum, { length }) => sum + length, 0));
    let end = 0;
    const ends = inputs.map((input) => {
      bytes.set(input, end);
      end += input.length;
      return end;
    });
    this.#waitingEvents += inputs.length;
    try {
      const refusals = await this.#thread.remote.ingest(
        transfer({ bytes, ends }, [bytes.buffer]),
        preciseNow(),
        letters,
        source,
      );
      return refusals.map((each) => each && new Refusal(each.code, each.reason));
    } catch (error) {
      throw error instanceof Fault
        ? new Unavailable('Shoal has failed and is stopping; send the events again')
        : error;
    } finally {
      this.#waitingEvents -= inputs.length;
    }
  }

  async resend({ value, source: name, metadata }: Resent): Promise<Refusal | undefined> {
    if (name === undefined) return (await this.ingest([value]))[0];
    const { config, settings } = this.context;
    if (!Object.hasOwn(config.sources, name)) return refuseUnknownSource(name);
    const [outcome] = await deliver(
      this,
      this.context,
      new Source(name, config.sources[name], settings),
      {
        parts: [{ body: parseBody(value), bytes: () => value }],
        headers: headersIn(metadata),
        receivedAt: metadata?.receivedAt ?? wallNow(),
        id: metadata?.id,
      },
    );
    return outcome instanceof Refusal ? outcome : undefined;
  }

  customer(id: string): Promise<Found | null> {
    return findPerson(this.#partitions, { about: 'customer', id });
  }

  sales(): SalesQueries {
    return new SalesQueries(this.#partitions, this.context.settings.calendar);
  }

  members(query: MembersQuery): Promise<MemberPage> {
    return membersOf(this.#partitions, query);
  }

  overview(): Overview {
    return overviewOf([this.#report], this.#models, this.context.settings);
  }

  audiences(): AudienceQueries {
    return this.#audiences;
  }

  adopt(segmentation: string, id: number | undefined): Promise<Adopted> {
    return (this.#learner as LearnerThread).adopt(segmentation, id);
  }

  confirmClosure(until: string | undefined): Promise<string | null> {
    return confirmClosure(this.#partitions, this.overview(), this.context.settings, until);
  }

  models(): Models {
    return this.#models;
  }

  sample(limit: number): Promise<StateSample> {
    return sampleOf(this.#partitions, limit);
  }

  holdings(): Holdings {
    return { ...this.overview(), models: this.#models.all() };
  }

  problems(): string[] {
    return this.#isStopping ? ['Shoal is stopping'] : [];
  }

  async *transitions(
    after: string | undefined,
    signal: AbortSignal,
  ): AsyncIterable<TransitionPage> {
    const pages = this.#feed.follow(after);
    while (!signal.aborted && !this.#isStopping)
      yield (await this.#unlessStopping(pages.next())).value;
  }

  async *deadLetters(): AsyncIterable<DeadLetter> {
    for (let after = 0, upTo: number | undefined; after !== upTo; ) {
      const page = await this.#unlessStopping(this.#thread.remote.readDeadLetters(after, upTo));
      for (const { value, ...letter } of page.letters)
        yield { ...letter, value: value && Buffer.from(value) };
      ({ after, upTo } = page);
    }
  }

  async *backup(options: BackupOptions): AsyncIterable<Block> {
    const { remote } = this.#thread;
    const id = randomUUID();
    const next = (): Promise<Block | undefined> =>
      this.#unlessStopping(remote.nextOfBackup(id, options));
    try {
      for (let block = await next(); block; block = await next()) yield block;
    } finally {
      await remote.endBackup(id).catch(() => undefined);
    }
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    this.#thread.remote.stop();
    await this.ended;
  }

  /** Converts the error of a read that failed because the store was closing into `Unavailable`. */
  async #unlessStopping<Result>(read: Promise<Result>): Promise<Result> {
    try {
      return await read;
    } catch (error) {
      throw this.#isStopping ? new Unavailable('Shoal is stopping') : error;
    }
  }

  async #open(): Promise<void> {
    const { models, lastTransition } = await this.#thread.remote.open();
    for (const model of models) this.#models.adopt(model);
    this.#feed.extendTo(lastTransition);
    this.#learner = new LearnerThread(this.context, this.#models, 1);
    if (this.#report.now === null && this.#report.customers === 0)
      this.context.log.info('No models yet: waiting for events');
    this.ended = this.#run(this.#learner);
  }

  async #run(learner: LearnerThread): Promise<void> {
    const { remote } = this.#thread;
    const end = new AbortController();
    const learning = learner.run(async (models, fitted) => {
      await remote.publish(models, fitted);
      for (const model of models) this.#models.adopt(model);
    }, end.signal);
    // If the learner fails, stop. Its error is rethrown below, after the waiting requests are
    // served.
    learning.catch(() => this.stop()).catch(() => undefined);
    try {
      await remote.run();
      end.abort();
      await learning;
    } catch (error) {
      withRemedy(error);
    } finally {
      this.#isStopping = true;
      end.abort();
      await learning.catch(() => undefined);
      this.#feed.wake();
      await this.#close();
    }
  }

  /** If the thread has died, or never opened the store, there is nothing to close. */
  async #close(): Promise<void> {
    await this.#thread.remote.close().catch(() => undefined);
    await this.#thread.stop();
  }
}

function withRemedy(error: unknown): never {
  if (!(error instanceof Damage)) throw error;
  throw new Fault(
    `${error.message}. Without Kafka there is no changelog to rebuild it from: restore the data folder from a backup, or start a new one and send the events again.`,
  );
}
