import { Frame } from '../math/frame.js';
import { RECOMMENDATIONS } from '../models/model.js';
import type { Origin, Sample } from '../models/sample.js';
import { PurchaseSampler } from '../products/recommendations/purchase-sample.js';

/** The sample of purchases, over all partitions. */
const MOST = { customers: 8_192, lines: 1_600_000 };
const MIN_PARTITION_CUSTOMERS = 32;
/** The rest between two samples, for each line that they read: about 40 times the fit that follows. */
const REST_MS_PER_LINE = 0.2;
/** With no events to delay, the rest is this much shorter, so that models soon catch up with a backfill. */
const QUIET_REST_SHARE = 0.025;

/** Decides which sweeps read sales logs for the learner. Those cost far more than the hot rows. */
export class PurchaseSchedule {
  #isStale = false;
  #drawnAt = 0;
  #restMs = 0;

  constructor(private readonly partitions: number) {}

  /** The day, the labels or a good part of the sales have changed. */
  noteChange(): void {
    this.#isStale = true;
  }

  isDue(wallTime: number, isQuiet: boolean): boolean {
    const restMs = this.#restMs * (isQuiet ? QUIET_REST_SHARE : 1);
    return this.#isStale && Math.abs(wallTime - this.#drawnAt) >= restMs;
  }

  /** A sweep visits customers in the order of their hashes, so the first are a uniform sample. */
  start(today: number): PurchaseSampler {
    this.#isStale = false;
    return new PurchaseSampler(today, {
      customers: Math.max(MIN_PARTITION_CUSTOMERS, MOST.customers / this.partitions),
      lines: MOST.lines / this.partitions,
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
