import type { Frame } from '../../math/frame.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { PoolInfo } from '../../models/trainer.js';
import type { Clusters } from '../clusters.js';
import { NEW_POPULATION } from './challenger.js';
import { inertiaRatio, trueNamesOf } from './describe-clusters.js';

/** Within this ratio of a refit's inertia, a model is in as good an optimum. */
const AS_GOOD = 1.02;
/** A refit that is better one week is often not the next. */
const PATIENCE_DAYS = 28;
/** To move a tenth of the members is as bad as a tenth more inertia for this many days. */
const PRICE_DAYS = 14;

interface Gap {
  since: PoolInfo;
  /** The excess inertia, as a share of the refit's, summed over the days up to `day`. */
  lost: number;
  day: number;
}

/**
 * Says when a settled model may set out for a refit unasked, a day's budget at a time. Members who
 * only grow older can leave it in an optimum that no small step gets out of. A gap that comes with
 * new members, or a refit that would leave fewer names true, is a shop that has changed: that is
 * for a person to decide.
 */
export class SlowRefit {
  #gap: Gap | undefined;

  constructor(private readonly segmentation: Segmentation) {}

  /** `moves` is the share of the members that the refit would move. */
  isDue(present: Clusters, refit: Clusters, moves: number, pool: Frame, info: PoolInfo): boolean {
    const { day, population } = info;
    const ratio = inertiaRatio(present, refit, pool);
    const gap = this.#gap;
    if (!gap || ratio < AS_GOOD || population > NEW_POPULATION * gap.since.population) {
      this.#gap = ratio < AS_GOOD ? undefined : { since: info, lost: 0, day };
      return false;
    }
    gap.lost += (day - gap.day) * (ratio - 1);
    gap.day = day;
    return (
      day - gap.since.day >= PATIENCE_DAYS &&
      gap.lost >= PRICE_DAYS * moves &&
      this.#trueNames(refit, pool) >= this.#trueNames(present, pool)
    );
  }

  #trueNames(clusters: Clusters, pool: Frame): number {
    const names = trueNamesOf(this.segmentation, clusters, pool, true);
    return clusters.segments.filter(({ name }, i) => name === names[i]).length;
  }
}
