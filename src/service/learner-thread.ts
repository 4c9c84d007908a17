import { setTimeout as sleep } from 'node:timers/promises';
import { Thread } from '../base/thread.js';
import { Wakeup } from '../base/wakeup.js';
import type { Model, Models } from '../models/model.js';
import { refuseLostPins } from '../models/training/learner.js';
import type { Sample } from '../models/training/sample.js';
import { Budget } from './budget.js';
import type { LearnerStart, LearnerWorker } from './learner-worker.js';
import { LearningLog } from './learning-log.js';
import type { Context } from './service.js';

const CPU_SHARE = 0.15;
/** Enough for first fits, and for a refit after a load, to come at once. */
const SAVED_MS = 40_000;
/** How often the learner looks whether the stream has gone quiet: less, the longer it has been. */
const [MIN_POLL_MS, MAX_POLL_MS] = [500, 10_000];

/** The learner, in a thread of its own and within a share of a core. */
export class LearnerThread {
  /** A learner that has fallen behind skips to the newest sample of each partition. */
  readonly #waiting = new Map<string, Sample>();
  readonly #work = new Wakeup();
  readonly #start: LearnerStart;

  constructor(
    private readonly context: Context,
    published: Models,
  ) {
    refuseLostPins(context.settings, published);
    this.#start = { config: context.config, published: published.all() };
  }

  offer(samples: readonly Sample[]): void {
    for (const sample of samples) this.#waiting.set(`${sample.partition}/${sample.model}`, sample);
    if (samples.length > 0) this.#work.notify();
  }

  /** Learns until `signal` aborts. `publish` makes new versions durable. */
  async run(publish: (models: Model[]) => Promise<void>, signal: AbortSignal): Promise<void> {
    const budget = new Budget(() => CPU_SHARE, SAVED_MS);
    const log = new LearningLog(this.context.log);
    let worker: Thread<LearnerWorker> | undefined;
    let pollMs = MIN_POLL_MS;
    signal.addEventListener('abort', () => worker?.stop(), { once: true });
    try {
      while (!signal.aborted) {
        await sleep(budget.waitMs(), undefined, { signal });
        if (this.#waiting.size === 0) await this.#work.wait(pollMs, signal);
        const samples = [...this.#waiting.values()];
        this.#waiting.clear();
        pollMs = samples.length > 0 ? MIN_POLL_MS : Math.min(MAX_POLL_MS, 1.25 * pollMs);
        if (!worker && samples.length === 0) continue;
        worker ??= this.#startWorker();
        const start = performance.now();
        const review = await worker.remote.review(samples);
        signal.throwIfAborted();
        budget.spend(start);
        if (review.models.length > 0) await publish(review.models);
        log.write(review);
        this.context.metrics.models.countReview(review, samples.length);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await worker?.stop();
    }
  }

  #startWorker(): Thread<LearnerWorker> {
    return new Thread({
      module: 'service/learner-worker',
      data: this.#start,
      consequence:
        'It was the learner, which keeps nothing but what it has published. Start Shoal again.',
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
  }
}
