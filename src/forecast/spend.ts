// The published spend model: the forecaster in force, and the track record of those before it.
// The learner keeps nothing else, so this is all it has to score forecasts by when they mature.
import { type Accuracy, accuracyOf } from './accuracy.js';
import { type Buyer, outcomesOf } from './buyer.js';
import type { AdjustedForecaster, Adjustment, Forecaster } from './forecaster.js';

/** Bounds the size of the model: one forecaster a week is kept, for a horizon of 90 days. */
const KEPT_PER_HORIZON = 13;

export interface SpendModel extends Forecaster {
  /** Forecasters whose forecasts have yet to mature, oldest first. */
  earlier?: Forecaster[];
  /** Of the forecasts that matured last. */
  accuracy?: Accuracy | null;
}

const spacingOf = (horizonDays: number): number => Math.ceil(horizonDays / KEPT_PER_HORIZON);

/** The last of each stretch of days, from the one that was in force a horizon ago. */
function worthKeeping(model: SpendModel, { day, horizonDays }: Adjustment): AdjustedForecaster[] {
  const { earlier = [], accuracy: _, ...newest } = model;
  const all = [...earlier, newest].filter(
    (each): each is AdjustedForecaster => each.adjustment?.horizonDays === horizonDays,
  );
  const inForce = all.findLastIndex((each) => each.adjustment.day <= day - horizonDays);
  const stretches = all.map((each) => Math.floor(each.adjustment.day / spacingOf(horizonDays)));
  return all.filter((_, i) => i === inForce || (i > inForce && stretches[i] !== stretches[i + 1]));
}

/** The model that would follow `published`, with the forecasts of one horizon ago scored. */
export function nextSpendModel(
  published: SpendModel | null | undefined,
  fitted: AdjustedForecaster,
  buyers: readonly Buyer[],
): SpendModel {
  const { day, horizonDays } = fitted.adjustment;
  const earlier = published ? worthKeeping(published, fitted.adjustment) : [];
  const matured = earlier.find(({ adjustment }) => adjustment.day <= day - horizonDays);
  // A partition that lags has outcomes which began before that forecaster was fitted.
  const outcomes = matured
    ? outcomesOf(buyers.filter((buyer) => buyer.day - horizonDays >= matured.adjustment.day))
    : [];
  const accuracy =
    matured && outcomes.length > 0 ? accuracyOf(matured, outcomes, day, horizonDays) : null;
  return { ...fitted, earlier, accuracy };
}

/** Metrics are read from the published model, so fresh scores are worth a version now and then. */
export function hasFresherAccuracy({ accuracy }: SpendModel, published: SpendModel): boolean {
  if (!accuracy) return false;
  if (!published.accuracy) return true;
  return accuracy.day - published.accuracy.day >= spacingOf(accuracy.horizonDays);
}
