// What a measurement has shown, as `GET /audiences` gives it. Money is in the base currency.

/** The settings that a measurement is read with. */
export interface Design {
  holdout: number;
  measureDays: number;
  /** Empty if the audience names no offers. All who are not held out are then one group. */
  offers: Record<string, { cost: number; costPerBuyer: number }>;
}

/** Customers whose `measureDays` are over. `spend` is what they really spent, with no cap. */
export interface Group {
  customers: number;
  buyers: number;
  spend: number;
}

/** How much more a treated customer spent than a held-out one, on average, with its interval. */
export interface Lift {
  spendPerCustomer: number;
  low: number;
  high: number;
}

/** The margin on the lift, less what the offer cost. */
export interface Profit {
  perCustomer: number;
  low: number;
  high: number;
}

export interface Comparison extends Group {
  /** Null while there are too few customers or buyers, or if nobody is held out. */
  lift: Lift | null;
  /** Null if there is no lift, or no `margin` in the config. */
  profit: Profit | null;
}

export const VERDICTS = [
  'paid',
  'lostMoney',
  'raisedSpend',
  'loweredSpend',
  'tooEarly',
  'inconclusive',
  'notMeasured',
] as const;

export interface Verdict {
  /**
   * `raisedSpend` and `loweredSpend` stand for `paid` and `lostMoney` when there is no `margin`.
   * `inconclusive`: there is no verdict, and no more customers will come. `notMeasured`: nobody is held out.
   */
  kind: (typeof VERDICTS)[number];
  /** With `tooEarly`, the day by which there should be a verdict, if that can be estimated. */
  until: string | null;
  /** Plain sentences, with the figures of each offer that has a verdict. */
  text: string;
}

export interface SegmentResult {
  control: Group;
  /** All offers together. */
  treated: Comparison;
  offers: Record<string, Comparison>;
}

export interface Result {
  /** How many customers have entered and are still within their `measureDays`. */
  measuring: number;
  treated: Group;
  control: Group;
  /** `lift` and `profit` are for all offers together. */
  lift: Lift | null;
  profit: Profit | null;
  offers: Record<string, Comparison & { verdict: Verdict }>;
  /** By the segment that each customer was in when they entered. */
  segments: Record<string, SegmentResult>;
  /** The customers whose spend was capped before the lift was estimated, and how much was taken off. */
  outliers: {
    customers: number;
    spend: number;
    /** The most that one customer's spend counts for. Null until five customers have spent anything. */
    cap: number | null;
  };
  /** The share of entries that were held out, and whether chance explains the sizes of the groups. */
  split: { heldOutShare: number | null; isAsPlanned: boolean };
  verdict: Verdict;
  /** The days of the first and the last entry. */
  firstEntry: string | null;
  lastEntry: string | null;
}

/** A power estimate for a campaign that would start now. */
export interface Plan {
  /** What these customers are expected to spend in `measureDays` with no offer. */
  spendPerCustomer: number;
  /**
   * The smallest lift per customer that is detectable at 80% power. Null with too few customers.
   */
  smallestLift: number | null;
  /** How many days the measurement would take. */
  days: number;
}
