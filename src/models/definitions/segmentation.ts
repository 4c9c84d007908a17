import type { Namer } from '../../segments/names.js';
import type { Expression } from './expression.js';

export interface Limit {
  min?: number;
  max?: number;
  /** Hold an outlier at the limit, instead of leaving the customer out. */
  clip: boolean;
}

/** How raw values are prepared, and who takes part. In this order. */
export interface Preparation {
  /** By variable: each level's new name, and under `*` that of all other levels. */
  merges: Map<string, Map<string, string>>;
  /** Each may use those before it. */
  derived: [name: string, expression: Expression][];
  limits: [name: string, limit: Limit][];
  filters: Expression[];
}

/** Which numbers are taken of whom. */
export interface Selection extends Preparation {
  subject: 'customer' | 'journey';
  /** Purchases count only if they pass this filter, as well as the deployment's own. */
  events: Expression | undefined;
  windowDays: number | undefined;
  /** Variables, or `ALL_ATTRIBUTES` or `CATEGORY_SHARES`. */
  features: readonly string[];
  /** By feature: its place among the subject's own figures, or -1 if it is not one of those as they stand. */
  figurePlaces: readonly number[];
  /** Numeric codes to be read as categories, as text always is. */
  oneHot: readonly string[];
  /** Without it, someone with a missing value is left out. */
  imputes: boolean;
  /** Whether it rests on purchases, and so is for buyers only. */
  needsPurchase: boolean;
  /** Equal for two selections whose samples and models can stand for each other's. */
  signature: string;
}

export const ALL_ATTRIBUTES = 'attributes';
export const CATEGORY_SHARES = 'categoryShares';

/** One way to divide customers or journeys. */
export interface Segmentation extends Selection {
  name: string;
  method: 'k-means' | 'scores' | 'rules';
  /** The features that go through log1p. */
  log: boolean | readonly string[];
  scale: 'standard' | 'mixed' | 'min-max' | 'none';
  components: number | undefined;
  k: number | 'auto';
  /** Columns that its samples carry, and that a first fit leaves out. */
  unfitted: readonly string[];
  /** The known attributes that a member needs, or 0 for no such rule. A first fit raises it to suit the data. */
  leastKnown: number;
  /** Whether the segments of above-average spend are only for those who have kept a purchase. */
  needsSpend: boolean;
  namer: Namer;
  /** Every name that a segment can have, less any contrast in brackets. Undefined if the data gives the names. */
  vocabulary: readonly string[] | undefined;
  /** Equal for two configs that name segments alike. */
  naming: string;
  /** The share of members that new versions may move in a stream day, once it has settled. */
  moveBudget: number;
  /** Who takes up a proposal. */
  adopt: 'manual' | 'auto';
  /** The first that holds gives the segment. */
  rules: [name: string, condition: Expression][];
  /** Whether the last rule is the config's `otherwise`. */
  hasOtherwise: boolean;
  /** No new versions: for good, from a version on, or through a stream day. */
  pin: true | { version: number } | { lastDay: number } | undefined;
  classifiers: boolean;
  /** It stays inactive until someone has one of these features above 0. */
  needs: { features: readonly string[]; description: string } | undefined;
}

export function membersOf({ subject, needsPurchase }: Segmentation): string {
  if (subject === 'journey') return 'journeys';
  return needsPurchase ? 'buyers' : 'customers';
}
