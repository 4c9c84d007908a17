import { Unavailable } from '../base/errors.js';
import { type Remote, Thread } from '../base/thread.js';
import { Wakeup } from '../base/wakeup.js';
import { BULK_DAYS } from '../engine/activity.js';
import { type Fitted, type Review, refuseLostPins } from '../models/learner.js';
import type { Model, Models } from '../models/model.js';
import type { Sample } from '../models/sample.js';
import { Budget } from './budget.js';
import type { LearnerStart, LearnerWorker } from './learner-worker.js';
import { LearningLog } from './learning-log.js';
import { ProductLearnerThread } from './product-learner-thread.js';
import type { Adopted } from './question.js';
import type { Context } from './service.js';

/** The learner's CPU budget. The first review of each stream day is exempt. */
const CPU_SHARE = 0.15;
/** Enough credit for the first fits, and for a refit after a load, to run without delay. */
const SAVED_MS = 40_000;
/**
 * Without new samples, the learner still polls to see whether the stream has gone quiet. The
 * interval grows from the first value to the second.
 */
const [MIN_POLL_MS, MAX_POLL_MS] = [500, 10_000];

/**
 * Makes new model versions durable, and then tells the partitions if they complete a load's refit.
 */
export type Publish = (models: Model[], fitted: Fitted | undefined) => Promise<void>;

interface Request {
  segmentation: string;
  id: number | undefined;
  resolve(answer: Adopted): void;
  reject(error: Error): void;
}

/**
 * Runs the learner in its own thread. It reviews every stream day, and otherwise stays within a CPU
 * budget.
 */
export class LearnerThread {
  /** A learner that has fallen behind skips to the newest sample of each partition. */
  readonly #waiting = new Map<string, Sample>();
  readonly #requests: Request[] = [];
  readonly #work = new Wakeup();
  readonly #start: LearnerStart;
  readonly #log: LearningLog;
  #worker: Thread<LearnerWorker> | undefined;
  readonly #products: ProductLearnerThread;
  #publish: Publish = async () => undefined;
  #hasEnded = false;
  /** For each partition, the stream day of the last sample that was reviewed. */
  readonly #days = new Map<number, number>();

  constructor(
    private readonly context: Context,
    published: Models,
    partitions: number,
  ) {
    refuseLostPins(context.settings, published);
    this.#start = { config: context.config, published: published.all(), partitions };
    this.#log = new LearningLog(context.log, published);
    this.#products = new ProductLearnerThread(this.#start, (review) => this.#conclude(review, 0));
  }

  offer(samples: readonly Sample[]): void {
    for (const sample of samples)
      if (sample.purchases) this.#products.offer(sample);
      else this.#waiting.set(`${sample.partition}/${sample.model}`, sample);
    if (samples.length > 0) this.#work.notify();
  }

  /** Resolves once the adopted version is durable. */
  adopt(segmentation: string, id: number | undefined): Promise<Adopted> {
    if (this.#hasEnded) return Promise.reject(stopped());
    this.#work.notify();
    return new Promise((resolve, reject) => {
      this.#requests.push({ segmentation, id, resolve, reject });
    });
  }

  /** Learns until `outer` aborts. */
  async run(publish: Publish, outer: AbortSignal): Promise<void> {
    const failure = new AbortController();
    const signal = AbortSignal.any([outer, failure.signal]);
    const stop = (): Promise<unknown> => Promise.all([this.#worker?.stop(), this.#products.stop()]);
    signal.addEventListener('abort', stop, { once: true });
    // Serialize the two loops' calls to `publish`.
    let last: Promise<void> = Promise.resolve();
    this.#publish = (...published) => {
      last = last.then(() => {
        signal.throwIfAborted();
        return publish(...published);
      });
      return last;
    };
    const loops = [this.#learn(signal), this.#products.run(signal)];
    await Promise.all(loops.map((loop) => loop.catch((error) => failure.abort(error))));
    this.#hasEnded = true;
    for (const { reject } of this.#requests.splice(0)) reject(stopped());
    await stop();
    if (!outer.aborted) throw failure.signal.reason;
  }

  async #learn(signal: AbortSignal): Promise<void> {
    const budget = new Budget(() => CPU_SHARE, SAVED_MS);
    let pollMs = MIN_POLL_MS;
    while (!signal.aborted) {
      while (this.#requests.length > 0) await this.#adoptNext();
      // The fit that ends a load ignores the budget, because nobody is labelled until it is done.
      const endsLoad = [...this.#waiting.values()].some(({ load }) => load !== null);
      const owedMs = endsLoad || this.#isNewDay() ? 0 : budget.waitMs();
      if (owedMs > 0 || this.#waiting.size === 0) await this.#work.wait(owedMs || pollMs, signal);
      if (owedMs > 0 || this.#requests.length > 0 || signal.aborted) continue;
      const samples = [...this.#waiting.values()];
      const isNewDay = this.#isNewDay();
      for (const sample of samples) this.#days.set(sample.partition, this.#dayOf(sample));
      this.#waiting.clear();
      pollMs = samples.length > 0 ? MIN_POLL_MS : Math.min(MAX_POLL_MS, 1.25 * pollMs);
      if (!this.#worker && samples.length === 0) continue;
      const learner = this.#learner();
      const start = performance.now();
      const review = await learner.review(samples);
      signal.throwIfAborted();
      if (!isNewDay) budget.spend(start);
      // Fit the recommendations first, so that they are ready when the load ends.
      if (review.fitted) await this.#products.review(true);
      await this.#conclude(review, samples.length);
    }
  }

  async #conclude(review: Review, samples: number): Promise<void> {
    if (review.models.length > 0 || review.fitted)
      await this.#publish(review.models, review.fitted);
    this.#log.write(review);
    this.context.metrics.models.countReview(review, samples);
  }

  /**
   * Whether a sample starts a new stream day. A settled model takes one step per day, so skipping a
   * day to save CPU would make it lag. Days that a bulk load skips do not count: the learner makes
   * up for them all at once.
   */
  #isNewDay(): boolean {
    return [...this.#waiting.values()].some((sample) => {
      const days = this.#dayOf(sample) - (this.#days.get(sample.partition) ?? Number.NaN);
      return days > 0 && days < BULK_DAYS;
    });
  }

  #dayOf({ now }: Sample): number {
    return this.context.settings.calendar.dayOf(now);
  }

  /** The request stays in the queue until it is answered, so that a failure here rejects it. */
  async #adoptNext(): Promise<void> {
    const [{ segmentation, id, resolve }] = this.#requests;
    const adoption = await this.#learner().adopt(segmentation, id);
    if ('refusal' in adoption) resolve(adoption);
    else {
      const { model, proposal } = adoption;
      await this.#publish([model], undefined);
      this.#log.writeModel(model);
      this.#log.writeAdoption(segmentation, proposal);
      const { moved } = proposal;
      resolve({ segmentation, proposal: proposal.id, moved, modelVersion: model.version });
    }
    this.#requests.shift();
  }

  #learner(): Remote<LearnerWorker> {
    this.#worker ??= new Thread({
      module: 'runtime/learner-worker',
      data: this.#start,
      consequence: 'It was the learner, and no published model is lost. Start Shoal again.',
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
    return this.#worker.remote;
  }
}

const stopped = (): Error => new Unavailable('The learner is stopping or moving');
