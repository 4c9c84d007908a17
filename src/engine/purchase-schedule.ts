import { Frame } from '../math/frame.js';
import { RECOMMENDATIONS } from '../models/model.js';
import type { Origin, Sample } from '../models/sample.js';
import { PurchaseSampler } from '../products/recommendations/purchase-sample.js';

/** The size limits of the sample of purchases, summed over all partitions. */
const LIMITS = { customers: 8_192, lines: 1_600_000 };
const MIN_PARTITION_CUSTOMERS = 32;
/**
 * The pause between two samples, per line read. It is about 40 times as long as the fit that
 * follows.
 */
const REST_MS_PER_LINE = 0.2;
/**
 * While no events are arriving, the pause shrinks by this factor, so that the models soon catch up
 * with a backfill.
 */
const QUIET_REST_SHARE = 0.025;

/**
 * Decides which sweeps sample the sales logs for the learner. Reading a log costs far more than
 * reading a hot row.
 */
export class PurchaseSchedule {
  #isStale = false;
  #drawnAt = 0;
  #restMs = 0;

  constructor(private readonly partitions: number) {}

  /** Call this when the day, the labels or a significant share of the sales have changed. */
  noteChange(): void {
    this.#isStale = true;
  }

  isDue(wallTime: number, isQuiet: boolean): boolean {
    const restMs = this.#restMs * (isQuiet ? QUIET_REST_SHARE : 1);
    return this.#isStale && Math.abs(wallTime - this.#drawnAt) >= restMs;
  }

  /**
   * A sweep visits customers in hash order, so the first ones that it visits are a uniform sample.
   */
  start(today: number): PurchaseSampler {
    this.#isStale = false;
    return new PurchaseSampler(today, {
      customers: Math.max(MIN_PARTITION_CUSTOMERS, LIMITS.customers / this.partitions),
      lines: LIMITS.lines / this.partitions,
    });
  }

  finish(sampler: PurchaseSampler, origin: Origin, wallTime: number): Sample {
    this.#drawnAt = wallTime;
    this.#restMs = sampler.cost * this.partitions * REST_MS_PER_LINE;
    return {
      ...origin,
      model: RECOMMENDATIONS,
      signature: '',
      population: 0,
      rows: new Frame([], new Float64Array(0)),
      purchases: sampler.finish(),
    };
  }
}
