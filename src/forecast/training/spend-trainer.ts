import type { Points } from '../../math/points.js';
import type { ModelContent, Trainer } from '../../models/trainer.js';
import { type Buyer, buyerFromRow } from '../buyer.js';
import { fitForecaster, spendShortfall } from '../fit-forecaster.js';
import { forecastSpend } from '../forecaster.js';
import { hasFresherAccuracy, nextSpendModel, type SpendModel } from '../spend.js';

/** A new version republishes every buyer, so the forecasts must move by this share in all. */
const PUBLISH_CHANGE = 0.02;

/** Fits the spend forecast to the pooled samples, and scores earlier forecasts as they mature. */
export class SpendTrainer implements Trainer {
  constructor(
    private readonly horizonDays: number,
    private published: SpendModel | null | undefined,
    private readonly season?: readonly number[],
  ) {}

  shortfall(pool: Points): string | undefined {
    return spendShortfall(this.#buyersOf(pool));
  }

  /** Maximum likelihood has no online step: it is fitted to the whole pool at a review. */
  learn(): void {}

  /** Throws if the fit fails, and then holds on to the model that was published last. */
  review(pool: Points, mayRefit: boolean): ModelContent | undefined {
    const { published } = this;
    if (published && !mayRefit) return undefined;
    const buyers = this.#buyersOf(pool);
    const spend = nextSpendModel(published, fitForecaster(buyers, this.season), buyers);
    const isNews =
      published?.adjustment?.horizonDays !== this.horizonDays ||
      String(published.seasonal?.months) !== String(this.season) ||
      hasFresherAccuracy(spend, published) ||
      this.#differs(published, spend, buyers);
    if (!isNews) return undefined;
    this.published = spend;
    return { clusters: null, spend };
  }

  #buyersOf(pool: Points): Buyer[] {
    const buyers = Array.from({ length: pool.count }, (_, i) => buyerFromRow(pool.row(i)));
    // While a change of config rolls out, some partitions still sample for the old horizon.
    return buyers.filter(({ horizonDays }) => horizonDays === this.horizonDays);
  }

  #differs(before: SpendModel, after: SpendModel, buyers: Buyer[]): boolean {
    const pairs = buyers.map(({ now }) =>
      [before, after].map((model) => forecastSpend(model, now, this.horizonDays)),
    );
    return (['amount', 'buyProbability'] as const).some((figure) => {
      const total = pairs.reduce((sum, [a]) => sum + a[figure], 0);
      const change = pairs.reduce((sum, [a, b]) => sum + Math.abs(a[figure] - b[figure]), 0);
      return change > PUBLISH_CHANGE * total;
    });
  }
}
