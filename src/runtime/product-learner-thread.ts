// Recommendations are fitted in a separate thread, because a fit takes seconds. In the learner's
// thread it would make the segment models skip stream days, and would lengthen the wait after a
// load of history.
import { Thread } from '../base/thread.js';
import { Wakeup } from '../base/wakeup.js';
import type { Review } from '../models/learner.js';
import { RECOMMENDATIONS, SIGNATURES } from '../models/model.js';
import type { Sample } from '../models/sample.js';
import { Budget } from './budget.js';
import type { LearnerStart } from './learner-worker.js';
import type { ProductLearnerWorker } from './product-learner-worker.js';

const CPU_SHARE = 0.15;
/** Enough credit for the fits after a load of history to run without delay. */
const SAVED_MS = 100_000;
/** How often the worker is polled for a postponed fit that has become due. */
const POLL_MS = 1_000;

/**
 * Runs the product learner. Its thread starts with the first sample that has an item or a category.
 */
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

  /** Fits and publishes the samples so far, if a fit is due. With `endsLoad`, one is always due. */
  review(endsLoad: boolean): Promise<void> {
    this.#lastReview = this.#lastReview.then(async () => {
      if (this.#hasStopped || (!this.#worker && !this.#hasProducts())) return;
      this.#worker ??= new Thread({
        module: 'runtime/product-learner-worker',
        data: this.start,
        consequence:
          'It fitted recommendations, and no published model is lost. Start Shoal again.',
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

  /**
   * Whether there is anything to fit. An empty sample counts if a model is published, because that
   * model must be updated when its last items have been erased.
   */
  #hasProducts(): boolean {
    const isPublished = this.start.published.some(
      ({ name }) => name === RECOMMENDATIONS || name === SIGNATURES,
    );
    return [...this.#waiting.values()].some(({ purchases }) => isPublished || purchases?.length);
  }
}
