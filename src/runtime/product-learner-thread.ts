// A fit of recommendations takes seconds. In the learner's own thread it would make the segments'
// models skip stream days, and would add to the wait at the end of a load of history.
import { Thread } from '../base/thread.js';
import { Wakeup } from '../base/wakeup.js';
import type { Review } from '../models/learner.js';
import { RECOMMENDATIONS, SIGNATURES } from '../models/model.js';
import type { Sample } from '../models/sample.js';
import { Budget } from './budget.js';
import type { LearnerStart } from './learner-worker.js';
import type { ProductLearnerWorker } from './product-learner-worker.js';

const CPU_SHARE = 0.15;
/** Enough for the fits of a load of history to come at once. */
const SAVED_MS = 100_000;
/** How often the worker is asked whether a fit that it has put off is due. */
const POLL_MS = 1_000;

/** Its thread starts with the first sample that holds an item or a category. */
export class ProductLearnerThread {
  /** The newest sample of each partition. */
  readonly #waiting = new Map<number, Sample>();
  readonly #work = new Wakeup();
  readonly #budget = new Budget(() => CPU_SHARE, SAVED_MS);
  #worker: Thread<ProductLearnerWorker> | undefined;
  #lastReview: Promise<void> = Promise.resolve();
  #hasStopped = false;

  constructor(
    private readonly start: LearnerStart,
    /** Resolves once the review's models are durable. */
    private readonly onReview: (review: Review) => Promise<void>,
  ) {}

  offer(sample: Sample): void {
    this.#waiting.set(sample.partition, sample);
    this.#work.notify();
  }

  /** Fits until `signal` aborts. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const owedMs = this.#budget.waitMs();
      if (owedMs === 0) await this.review(false);
      if (owedMs > 0 || this.#waiting.size === 0 || !this.#worker)
        await this.#work.wait(owedMs || POLL_MS, signal);
    }
  }

  /** Resolves once the samples so far have been fitted and published, if a fit is due. At the end of a load, it is. */
  review(endsLoad: boolean): Promise<void> {
    this.#lastReview = this.#lastReview.then(async () => {
      if (this.#hasStopped || (!this.#worker && !this.#hasProducts())) return;
      this.#worker ??= new Thread({
        module: 'runtime/product-learner-worker',
        data: this.start,
        consequence:
          'It fitted recommendations, and keeps nothing but what it has published. Start Shoal again.',
        resourceLimits: { maxYoungGenerationSizeMb: 8 },
      });
      const samples = [...this.#waiting.values()];
      this.#waiting.clear();
      const start = performance.now();
      const review = await this.#worker.remote.review(samples, endsLoad);
      this.#budget.spend(start);
      await this.onReview(review);
    });
    return this.#lastReview;
  }

  async stop(): Promise<void> {
    this.#hasStopped = true;
    await this.#worker?.stop();
  }

  /** A published model must also follow when its last items have been erased. */
  #hasProducts(): boolean {
    const isPublished = this.start.published.some(
      ({ name }) => name === RECOMMENDATIONS || name === SIGNATURES,
    );
    return [...this.#waiting.values()].some(({ purchases }) => isPublished || purchases?.length);
  }
}
