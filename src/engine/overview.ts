import { formatDay } from '../events/calendar.js';
import type { Settings } from '../models/definitions/settings.js';
import type { ActiveSegmentation, ExpenseModel, Models } from '../models/model.js';
import { centresOf, positionsOf } from '../models/segments/clusters.js';
import { type Profiles, profilesOf } from '../models/segments/profile.js';
import type { ShortRule } from '../models/segments/short-rules.js';
import type { Tally } from '../models/segments/tally.js';
import { membersOf } from '../models/training/segment-trainer.js';
import { expenseModelOf } from './records.js';
import type { Report } from './sweep-stats.js';

/** The three measures are null for rules, which have no centres. */
export interface SegmentationSummary extends Profiles {
  k: number;
  inertia: number | null;
  silhouette: number | null;
  squaredSilhouette: number | null;
  /** Each principal component's share of the variance, and its weights. */
  components?: { explained: number; weights: Record<string, number> }[];
  rules?: ShortRule[];
  /** For RFM scores, the quintile borders of each feature. */
  cuts?: Record<string, number[]>;
  betterK?: number;
}

export interface ExpenseSummary {
  /** Held out, of the model in use. */
  r2: number;
  model: 'elastic-net' | 'boosted-trees';
  elasticNetR2: number;
  boostedTreesR2: number;
  /** The elastic net's, for one standard deviation of each input. */
  intercept: number;
  coefficients: Record<string, number>;
  residuals: Record<string, number>;
}

/** The segments of a whole deployment, or of a whole file. */
export interface Overview<Summary = SegmentationSummary> {
  /** A calendar day; null until an event has had a date. */
  asOf: string | null;
  customers: number;
  segmentations: Record<string, Summary>;
  expense?: ExpenseSummary;
}

function byName<Value>(names: readonly string[], values: readonly Value[]): Record<string, Value> {
  return Object.fromEntries(names.map((name, i) => [name, values[i]]));
}

export function summarise(
  { segmentation, assigner, clusters }: ActiveSegmentation,
  tallies: readonly Tally[],
): SegmentationSummary {
  const weights = assigner.segments.map(() => 1);
  const gaps =
    clusters &&
    positionsOf(clusters, { centres: centresOf(clusters), weights }).map(({ scaled }) => scaled);
  return {
    k: assigner.segments.length,
    inertia: clusters ? tallies.reduce((sum, { inertia }) => sum + inertia, 0) : null,
    silhouette: clusters?.silhouette ?? null,
    squaredSilhouette: clusters?.squaredSilhouette ?? null,
    ...profilesOf(assigner, tallies, membersOf(segmentation), gaps),
    components: clusters?.axes?.map((axis, i) => ({
      explained: clusters.explained?.[i] ?? 0,
      weights: byName(clusters.features, axis),
    })),
    rules: clusters?.rules,
    cuts: clusters?.cuts ? byName(clusters.features, clusters.cuts) : undefined,
    betterK: clusters?.betterK ?? undefined,
  };
}

export function summariseExpense(model: ExpenseModel | undefined): ExpenseSummary | undefined {
  if (!model) return undefined;
  const { features, linear, boosted, linearR2, boostedR2, residuals } = model;
  return {
    r2: boosted ? boostedR2 : linearR2,
    model: boosted ? 'boosted-trees' : 'elastic-net',
    elasticNetR2: linearR2,
    boostedTreesR2: boostedR2,
    intercept: linear.intercept,
    coefficients: byName(features, linear.coefficients),
    residuals: byName(['p5', 'p25', 'p50', 'p75', 'p95'], residuals),
  };
}

/** Adds up the partitions' latest reports. */
function summariseReports(
  active: readonly ActiveSegmentation[],
  reports: readonly Report[],
): Record<string, SegmentationSummary & { modelVersion: number }> {
  const summaries = active.map((each) => {
    const counts = reports.map((report) => report.tallies[each.segmentation.name]);
    const current = counts.filter(
      (count) => count?.features.join() === each.assigner.features.join(),
    );
    return [
      each.segmentation.name,
      {
        ...summarise(
          each,
          current.flatMap(({ tallies }) => tallies),
        ),
        modelVersion: each.version,
      },
    ];
  });
  return Object.fromEntries(summaries);
}

export function overviewOf(
  reports: readonly Report[],
  models: Models,
  settings: Settings,
): Overview {
  const times = reports.flatMap(({ now }) => now ?? []);
  return {
    asOf: times.length > 0 ? formatDay(settings.calendar.dayOf(Math.max(...times))) : null,
    customers: reports.reduce((sum, { customers }) => sum + customers, 0),
    segmentations: summariseReports(models.active(settings.segmentations), reports),
    expense: summariseExpense(expenseModelOf(models, settings)),
  };
}
