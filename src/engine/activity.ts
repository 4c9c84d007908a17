import { type Activity, noActivity, type Sample } from '../models/sample.js';
import type { Transition } from './records.js';

/**
 * A gap of this many trading days between samples means a bulk load, or a backlog after an outage.
 */
export const BULK_DAYS = 7;

/**
 * Counts segment moves and skipped days, which the learner cannot see in a sample's rows. The
 * counts are cumulative since the partition was assigned, because a lagging learner skips samples.
 */
export class ActivityCounter {
  readonly #counts = new Map<string, Activity>();
  /** By segmentation, the last move that a model caused. */
  readonly #lastMoves = new Map<string, { version: number; day: number }>();
  #skippedDays = 0;
  #isInBulk = false;

  /** `sampledDays` is the partition's count of trading days at its last sample. */
  constructor(private sampledDays: number) {}

  add({ segmentation, from, cause, historic, modelVersion }: Transition, day: number): void {
    const counts = this.#countsOf(segmentation);
    if (cause !== 'model') counts.ownMoves++;
    else if (from !== null && !historic) counts.modelMoves++;
    if (cause === 'model') this.#lastMoves.set(segmentation, { version: modelVersion, day });
  }

  stamp(samples: readonly Sample[], tradingDays: number, day: number): void {
    const gap = tradingDays - this.sampledDays;
    this.sampledDays = tradingDays;
    // A bulk load lasts until consecutive samples are only one trading day apart again.
    if (gap > 0) this.#isInBulk = gap >= (this.#isInBulk ? 2 : BULK_DAYS);
    if (this.#isInBulk) this.#skippedDays += gap;
    for (const sample of samples) {
      const last = this.#lastMoves.get(sample.model);
      const landedVersion = last && last.day < day ? last.version : 0;
      sample.activity = {
        ...this.#countsOf(sample.model),
        skippedDays: this.#skippedDays,
        landedVersion,
      };
    }
  }

  #countsOf(model: string): Activity {
    let counts = this.#counts.get(model);
    if (!counts) {
      counts = noActivity();
      this.#counts.set(model, counts);
    }
    return counts;
  }
}
