// The one document that the page draws. It holds samples and sums, so its size is bounded.

import type { CustomerTotals } from '../engine/customer-totals.js';
import type { Overview, SegmentationSummary } from '../engine/overview.js';
import type { Accuracy } from '../forecast/accuracy.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import type { Findings } from '../models/fit-once.js';
import type { Candidate } from '../segments/choose-k.js';

export interface PageData {
  /** Null on the live page. */
  files: string[] | null;
  /** An ISO 4217 code, where the config or the data names one. */
  currency: string | null;
  timeZone: string;
  /** Whether sales were arriving so fast that the figures are incomplete, or are not all of one moment. */
  isUpdating: boolean;
  /** The money of sales that name no customer, in the files or the imports. */
  anonymous: number;
  overview: Overview<SegmentationSummary & Findings>;
  /** The models that the data is not enough for, where it is known why. */
  waiting: { model: string; shortfall: string }[];
  totals: Totals;
  details: Record<string, Detail>;
  cohorts: Cohorts | null;
  funnel: Funnel | null;
  spend: SpendStudy;
  expense: Pairs | null;
  intake: Intake;
  features: FeatureTable;
  /** For a file: the `Members` of each kind, as gzipped JSON in base64, where they fit. */
  members: Partial<Record<Segmentation['subject'], string>>;
}

/** How many a figure rests on, and how many there are. */
export interface Coverage {
  sampled: number;
  of: number;
}

/** `sampled` and `of` are about the predictions. The other figures count everyone. */
export interface Totals extends Coverage, CustomerTotals {
  /** Whether the config has a filter or limits that may leave customers out. */
  isFiltered: boolean;
  /** `customers.windowDays`, if it is set. */
  windowDays: number | null;
  horizonDays: number;
  /** Null without a model. */
  predicted: number | null;
  /** By segmentation, then by segment id. */
  predictedBySegment: Record<string, Record<number, number>>;
}

/** The 5th, 25th, 50th, 75th and 95th percentile. */
export type Spread = number[];

export interface Detail extends Coverage {
  subject: Segmentation['subject'];
  method: Segmentation['method'];
  features: {
    name: string;
    isLogged: boolean;
    /** Whether it is only ever 0 or 1, so that a mean is a share. */
    isFlag: boolean;
    deviation: number;
    /** By segment id. */
    spreads: Record<number, Spread>;
  }[];
  /** One entry a point in each array. `values` has an array for each feature. */
  scatter: { segments: number[]; values: (number | null)[][]; components: number[][] };
  /** Each of the scatter's components' share of the variance. */
  explained: number[];
  /** The members who spent most. */
  leaders: { segment: number; customerId: string; revenue: number }[];
  /** The config's own conditions, in order, for a segmentation by rules. */
  conditions: string[];
  imputed: Imputed[];
  movement: Movement | null;
  /** What it reads that is stored only as it is now. If there is any, it has no movement. */
  undated: string[];
  study: ClusterStudy;
}

export interface Imputed {
  feature: string;
  missing: number;
  fill: number;
}

export interface ClusterStudy extends Pick<Findings, 'classifiers' | 'elbow'> {
  candidates: Candidate[];
  /** How many members the candidates were fitted to. */
  sampled: number;
}

export interface Movement extends Coverage {
  /** Oldest first. Sizes are by segment id. */
  history: { day: string; sizes: Record<number, number> }[];
  /** Null stands for no segment. Those who stayed are among the flows. */
  periods: { days: number; since: string; flows: Flow[] }[];
}

export interface Flow {
  from: number | null;
  to: number | null;
  customers: number;
}

export interface Cohorts extends Coverage {
  unit: 'week' | 'month';
  /** Whether the present week or month has days to come. It is the last entry of every `retained`. */
  isLastOpen: boolean;
  /** Oldest first. `retained[n]` is the share who bought n + 1 weeks or months after that of their first purchase. */
  cohorts: { start: string; customers: number; retained: number[] }[];
}

export interface Funnel extends Coverage {
  /** Journeys, by the steps that they hold. A journey does not keep the order of its steps. */
  paths: { viewed: boolean; saved: boolean; carted: boolean; bought: boolean; count: number }[];
}

export interface Pairs extends Coverage {
  predicted: number[];
  actual: number[];
}

export interface BackTest extends Pairs {
  /** The last day that the model was shown. */
  cut: string;
  until: string;
  accuracy: Accuracy;
}

export interface SpendStudy {
  /** Null while history is loading. */
  backTest: BackTest | { shortfall: string } | null;
  /** The regression that corrects the standard forecast, and its share in the result. */
  correction: { weights: Record<string, number>; trust: number } | null;
}

export interface Intake {
  /** What became of each row or event. */
  outcomes: Record<string, number>;
  rejections: { count: number; example: string }[];
  /** Of files: gross, what comes off it, and net. */
  books?: Record<
    'gross' | 'discounts' | 'refunds' | 'cancelled' | 'anonymous' | 'filtered' | 'net',
    number
  >;
}

export interface FeatureTable extends Coverage {
  /** Each column's values are of the same customers, in the same order. */
  columns: (NumberColumn | LevelColumn)[];
  /** Attributes beyond those that are shown. */
  omitted: number;
}

export interface NumberColumn {
  kind: 'number' | 'date';
  name: string;
  values: (number | null)[];
  median: number;
  /** Beyond Tukey's far fences: three interquartile ranges from the nearer quartile. */
  outliers: { count: number; furthest: { customerId: string; value: number }[] };
}

export interface LevelColumn {
  kind: 'level';
  name: string;
  /** The most common first. A value past the end of the list is any rarer level. */
  levels: string[];
  values: (number | null)[];
}

/** A results table, and for each segmentation the segment id of each of its rows. */
export interface Members {
  csv: string;
  segments: Record<string, (number | null)[]>;
  /** The same so many days earlier, for each period of a segmentation's movement. */
  earlier: Record<string, Record<number, (number | null)[]>>;
}
