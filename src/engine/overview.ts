import { formatDay } from '../events/calendar.js';
import { expenseModelOf } from '../forecast/predictions.js';
import { membersOf } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import {
  type ActiveSegmentation,
  type ExpenseModel,
  isPinned,
  type Models,
  type Proposal,
  SIGNATURES,
} from '../models/model.js';
import {
  type Signature,
  type SignatureModel,
  signatureIn,
} from '../products/signatures/signature-model.js';
import { centresOf, positionsOf } from '../segments/clusters.js';
import { type Profiles, profilesOf, type SegmentProfile } from '../segments/profile.js';
import type { ShortRule } from '../segments/short-rules.js';
import type { Tally } from '../segments/tally.js';
import { type CustomerTotals, sumTotals } from './customer-totals.js';
import type { Gap } from './gap-hold.js';
import { isLoading } from './history-load.js';
import type { Report } from './sweep-stats.js';

export type ProposalSummary = Omit<Proposal, 'clusters'>;

/** `inertia` and the two silhouettes are null for a segmentation by rules, which has no centres. */
export interface SegmentationSummary extends Profiles {
  /** A segment has a signature where its members' sales name items or categories. */
  segments: (SegmentProfile & { signature?: Signature })[];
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
  /**
   * Only a service sets `state` and `proposal`. A settled segmentation's ids and names are fixed.
   */
  state?: 'forming' | 'settled';
  proposal?: ProposalSummary | null;
}

export interface ExpenseSummary {
  /** The R² of the model in use, on held-out data. */
  r2: number;
  model: 'elastic-net' | 'boosted-trees';
  elasticNetR2: number;
  boostedTreesR2: number;
  /** The elastic net's intercept, and its coefficients per standard deviation of each input. */
  intercept: number;
  coefficients: Record<string, number>;
  residuals: Record<string, number>;
}

export interface GapSummary extends Pick<Gap, 'buyers' | 'usualBuyers'> {
  /** The gap's first and last calendar days. */
  from: string;
  to: string;
}

export const summariseGap = ({ firstDay, lastDay, ...counts }: Gap): GapSummary => ({
  from: formatDay(firstDay),
  to: formatDay(lastDay),
  ...counts,
});

/** The segments of a whole deployment, or of a whole file. */
export interface Overview<Summary = SegmentationSummary> {
  /** A calendar day; null until an event has had a date. */
  asOf: string | null;
  customers: number;
  /** In a service, as the last sweep counted them. */
  totals?: CustomerTotals;
  /** In a service, the base currency, or null until there is one. */
  currency?: string | null;
  /** In a service, whether a load of history is under way. */
  loading?: boolean;
  /** In a service, the gap in sales for which time is held, or null. */
  gap?: GapSummary | null;
  segmentations: Record<string, Summary>;
  expense?: ExpenseSummary;
}

function byName<Value>(names: readonly string[], values: readonly Value[]): Record<string, Value> {
  return Object.fromEntries(names.map((name, i) => [name, values[i]]));
}

export function summarise(
  { segmentation, assigner, clusters }: ActiveSegmentation,
  tallies: readonly Tally[],
  signatures?: SignatureModel | null,
): SegmentationSummary {
  const weights = assigner.segments.map(() => 1);
  const gaps =
    clusters &&
    positionsOf(clusters, { centres: centresOf(clusters), weights }).map(({ scaled }) => scaled);
  const { population, segments } = profilesOf(assigner, tallies, membersOf(segmentation), gaps);
  return {
    k: assigner.segments.length,
    inertia: clusters ? tallies.reduce((sum, { inertia }) => sum + inertia, 0) : null,
    silhouette: clusters?.silhouette ?? null,
    squaredSilhouette: clusters?.squaredSilhouette ?? null,
    population,
    segments: segments.map((segment) => {
      const signature = signatureIn(signatures, segmentation.name, segment.name);
      return signature ? { ...segment, signature } : segment;
    }),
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

export const summariseProposal = ({ clusters: _, ...summary }: Proposal): ProposalSummary =>
  summary;

/** A pinned segmentation has no proposal, since none could be adopted. */
function steadinessOf(
  { segmentation, clusters, version }: ActiveSegmentation,
  models: Models,
  today: number,
): Pick<SegmentationSummary, 'state' | 'proposal'> {
  const { settling, proposal } = (clusters && models.get(segmentation.name)) || {};
  const state = settling?.isSettled === false ? 'forming' : 'settled';
  if (!proposal || isPinned(segmentation.pin, version, today)) return { state, proposal: null };
  return { state, proposal: summariseProposal(proposal) };
}

/** Adds up the partitions' latest reports. */
export function overviewOf(
  reports: readonly Report[],
  models: Models,
  settings: Settings,
): Overview {
  const times = reports.flatMap(({ now }) => now ?? []);
  const today = settings.calendar.dayOf(Math.max(0, ...times));
  const summaries = models.active(settings.segmentations).map((each) => {
    const { name } = each.segmentation;
    const tallies = reports
      .map((report) => report.tallies[name])
      .filter((count) => count?.features.join() === each.assigner.features.join())
      .flatMap((count) => count.tallies);
    const steadiness = steadinessOf(each, models, today);
    const summary = summarise(each, tallies, models.get(SIGNATURES)?.signatures);
    return [name, { ...summary, modelVersion: each.version, ...steadiness }];
  });
  const gap = reports.find((report) => report.gap)?.gap;
  return {
    asOf: times.length > 0 ? formatDay(today) : null,
    customers: reports.reduce((sum, { customers }) => sum + customers, 0),
    totals: sumTotals(reports.flatMap(({ totals }) => totals ?? [])),
    currency: reports.find(({ currency }) => currency)?.currency ?? null,
    loading: reports.some(({ load }) => isLoading(load)),
    gap: gap ? summariseGap(gap) : null,
    segmentations: Object.fromEntries(summaries),
    expense: summariseExpense(expenseModelOf(models, settings)),
  };
}
