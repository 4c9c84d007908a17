// Upgrades the models, samples, reports and transitions that formats 1 and 2 stored. Both formats
// tagged these records as format 1.
import type { Transition } from '../../engine/records.js';
import type { Adjustment, Forecaster } from '../../forecast/forecaster.js';
import type { LearnedModel } from '../../forecast/learned.js';
import type { Model } from '../../models/model.js';
import { formatOf } from '../record-format.js';

/** Format 2 stored the last weight of `buying` in a field of its own. Format 1 had no such weight. */
type OldLearnedModel = LearnedModel & { sizeWeight?: number };

/** Format 1 had five signals, and used the same ones for the amount and the buy probability. */
const FORMAT_1_SIGNALS = 5;

function upgradeLearned({ sizeWeight = 0, ...learned }: OldLearnedModel): LearnedModel {
  const { signalMeans: means, buying } = learned;
  return {
    ...learned,
    // In a format 1 model, signals 5 and 6 have the same values as signals 1 and 2.
    signalMeans: means.length === FORMAT_1_SIGNALS ? [...means, means[1], means[2], 0] : means,
    buying: { ...buying, weights: [...buying.weights, sizeWeight] },
  };
}

/** Format 1 had one level, for both the amount and the rate of buying. */
const upgradeAdjustment = (adjustment: Adjustment): Adjustment => ({
  ...adjustment,
  learned: adjustment.learned && upgradeLearned(adjustment.learned),
  buyingLevel: adjustment.buyingLevel ?? adjustment.level,
});

const upgradeForecaster = <Old extends Forecaster>(forecaster: Old): Old => ({
  ...forecaster,
  adjustment: forecaster.adjustment && upgradeAdjustment(forecaster.adjustment),
});

export function upgradeModel(model: Model, format: number): Model {
  if (format > 1 || !model.spend) return model;
  const earlier = model.spend.earlier?.map(upgradeForecaster);
  return { ...model, spend: { ...upgradeForecaster(model.spend), earlier } };
}

/**
 * Old samples have another layout. They are skipped, because every partition draws new ones when it
 * starts.
 */
export const isOldSample = (record: Buffer): boolean => formatOf(record) === 1;

/** Old reports have no `kind`. Their load status is dropped, and the next owner reports its own. */
export function upgradeReport<Report extends object>(report: Report, format: number): Report {
  if (format > 1) return report;
  return 'partition' in report
    ? { ...report, kind: 'counts', load: undefined }
    : { ...report, kind: 'fitted' };
}

/** Format 1 had no loads of history, so its transitions lack the flag. */
export const upgradeTransition = (stored: Transition): Transition => ({
  ...stored,
  historic: stored.historic ?? false,
});
