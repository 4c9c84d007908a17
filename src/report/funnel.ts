import type { Journey } from '../customers/journeys/journey.js';
import type { Funnel } from './page-data.js';
import type { Population } from './population.js';

const [VIEWED, SAVED, CARTED, BOUGHT] = [1, 2, 4, 8];

/** Counts journeys by the steps that they hold. */
export class FunnelCount {
  readonly counts = new Array<number>(2 * BOUGHT).fill(0);

  add({ views, favorites, carts, purchases }: Journey): void {
    const browsing = (views && VIEWED) | (favorites && SAVED) | (carts && CARTED);
    this.counts[browsing | (purchases && BOUGHT)]++;
  }

  /** Null without browsing: purchases alone make no funnel. */
  scaledTo(journeyCount: number): Funnel | null {
    const sampled = this.counts.reduce((sum, count) => sum + count, 0);
    if (this.counts[BOUGHT] === sampled) return null;
    const of = Math.max(journeyCount, sampled);
    const paths = this.counts.map((count, steps) => ({
      viewed: Boolean(steps & VIEWED),
      saved: Boolean(steps & SAVED),
      carted: Boolean(steps & CARTED),
      bought: Boolean(steps & BOUGHT),
      count: Math.round((count * of) / sampled),
    }));
    return { sampled, of, paths: paths.filter(({ count }) => count > 0) };
  }
}

export function funnelOf({ journeys, journeyCount }: Population): Funnel | null {
  const count = new FunnelCount();
  for (const journey of journeys) count.add(journey);
  return count.scaledTo(journeyCount);
}
