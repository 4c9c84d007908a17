import { messageOf } from '../base/errors.js';
import { hashText } from '../base/hashing.js';
import { fitRecommendations } from '../products/recommendations/fit-recommendations.js';
import { type PurchasePool, poolPurchases } from '../products/recommendations/purchase-sample.js';
import { fitSignatures } from '../products/signatures/fit-signatures.js';
import type { Settings } from './definitions/settings.js';
import type { Review } from './learner.js';
import { type Model, type Models, RECOMMENDATIONS, SIGNATURES } from './model.js';
import type { Sample } from './sample.js';
import type { ModelContent } from './trainer.js';

/** The partitions sample at about the same time, so a fit waits this long for those that have not. */
const GATHER_MS = 1_000;
/** Until every partition has sampled again, a fit of recommendations rests this long for each purchase. */
const REST_MS_PER_PURCHASE = 0.2;

/** Turns the partitions' samples of purchases into versions of the recommendations and the signatures. */
export class ProductLearner {
  readonly #samples = new Map<number, Uint8Array>();
  /** The partitions with a new sample, and the wall time at which the first of those came. */
  readonly #unseen = new Set<number>();
  #unseenSince = 0;
  #now = 0;
  /** The last fit of recommendations: a digest of its input, when it ran, and the rest that it earned. */
  #fit = { input: '', at: 0, restMs: 0 };
  /** The partitions that have sent a sample since then. */
  readonly #unfitted = new Set<number>();

  constructor(
    private readonly settings: Settings,
    private readonly published: Models,
    private readonly partitions = 1,
  ) {}

  learn({ partition, now, purchases }: Sample, wallTime: number): void {
    if (!purchases) return;
    if (this.#unseen.size === 0) this.#unseenSince = wallTime;
    this.#unseen.add(partition);
    this.#unfitted.add(partition);
    this.#samples.set(partition, purchases);
    this.#now = Math.max(this.#now, now);
  }

  /** A fit that ends a load of history waits for nothing. */
  review(wallTime: number, endsLoad = false): Review {
    const review: Review = { models: [], waiting: [], failed: [], adopted: new Map() };
    const isGathered =
      this.#unseen.size === this.partitions || Math.abs(wallTime - this.#unseenSince) >= GATHER_MS;
    const hasNews = this.#unseen.size > 0 && (endsLoad || isGathered);
    const hasRested = isGathered && Math.abs(wallTime - this.#fit.at) >= this.#fit.restMs;
    const mayFit =
      this.#unfitted.size === this.partitions ||
      (this.#unfitted.size > 0 && (endsLoad || hasRested));
    if (!hasNews && !mayFit) return review;
    const today = this.settings.calendar.dayOf(this.#now);
    let pool: PurchasePool | undefined;
    const publish = (name: string, fit: (pool: PurchasePool) => ModelContent | undefined): void => {
      try {
        pool ??= poolPurchases(
          [...this.#samples].sort(([a], [b]) => a - b).map(([, each]) => each),
        );
        const model = this.#versionOf(name, fit(pool), pool);
        if (model) review.models.push(model);
      } catch (error) {
        review.failed.push({ model: name, reason: messageOf(error) });
      }
    };
    this.#unseen.clear();
    publish(SIGNATURES, (all) => ({ signatures: fitSignatures(all, today) }));
    if (!mayFit) return review;
    this.#unfitted.clear();
    publish(RECOMMENDATIONS, (all) => this.#refit(all, today, wallTime));
    return review;
  }

  /** Undefined if only labels have changed since the last fit. */
  #refit(pool: PurchasePool, today: number, wallTime: number): ModelContent | undefined {
    const hashes = pool.texts.map((text) => hashText(text));
    let [purchases, digest] = [0, 0];
    for (const { items, days } of pool.customers) {
      purchases += items.length;
      for (let i = 0; i < items.length; i++)
        digest = (Math.imul(digest, 31) + hashes[items[i]] + days[i]) | 0;
    }
    const input = `${today}/${purchases}/${digest}`;
    if (input === this.#fit.input) return undefined;
    this.#fit = { input, at: wallTime, restMs: purchases * REST_MS_PER_PURCHASE };
    return { recommendations: fitRecommendations(pool, today, this.settings.seed) };
  }

  /** A shop whose sales name no item and no category gets no version. */
  #versionOf(
    name: string,
    content: ModelContent | undefined,
    pool: PurchasePool,
  ): Model | undefined {
    const before = this.published.get(name);
    const isEmpty = pool.customers.length === 0 || content?.signatures?.segments.length === 0;
    if (!content || (!before && isEmpty)) return undefined;
    const textOf = ({ recommendations, signatures }: ModelContent): string =>
      JSON.stringify(recommendations ?? signatures);
    if (before && textOf(before) === textOf(content)) return undefined;
    const [version, time] = [(before?.version ?? 0) + 1, new Date(this.#now).toISOString()];
    const model = { name, version, time, clusters: null, spend: null, expense: null, ...content };
    this.published.adopt(model);
    return model;
  }
}
