// Reads a measurement: lifts, profits and verdicts. docs/methods/lift.md describes the method.

import { sumOf } from '../../base/sum.js';
import { formatDay } from '../../events/calendar.js';
import { compare, comparisonsAmong, groupOf, type Terms } from './comparison.js';
import { figureOf } from './finding.js';
import { type Measurement, wholeOf } from './measurement.js';
import { type CappedArm, capOutliers } from './outliers.js';
import { scheduleOf, verdictDay } from './outlook.js';
import type { Comparison, Design, Result, SegmentResult, Verdict } from './result.js';
import { splitOf } from './split.js';
import {
  type ComparisonState,
  campaignVerdict,
  NOT_MEASURED,
  offerSubject,
  UNPLANNED_SPLIT,
  verdictOn,
} from './verdict.js';

export interface Context {
  margin: number | undefined;
  today: number;
  /** Whether more customers may enter. */
  isOpen: boolean;
}

function compareArms(arms: readonly CappedArm[], terms: Terms): SegmentResult {
  const control = arms.filter(({ isControl }) => isControl);
  const treated = arms.filter(({ isControl }) => !isControl);
  const compareOffer = (name: string): Comparison =>
    compare(
      treated.filter(({ offer }) => offer === name),
      control,
      terms,
    );
  return {
    control: groupOf(control),
    treated: compare(treated, control, terms),
    offers: Object.fromEntries(Object.keys(terms.offers).map((name) => [name, compareOffer(name)])),
  };
}

/**
 * Compares within each segment. The segments form one Bonferroni family, and each has its own
 * outlier cap.
 */
function compareSegments({ strata }: Measurement, terms: Terms): Result['segments'] {
  const named = strata
    .flatMap((stratum) => (stratum.segment === null ? [] : { name: stratum.segment, stratum }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const family = { ...terms, comparisons: terms.comparisons * named.length };
  return Object.fromEntries(
    named.map(({ name, stratum }) => [name, compareArms(capOutliers(stratum).arms, family)]),
  );
}

export function resultOf(measurement: Measurement, design: Design, context: Context): Result {
  const { holdout, measureDays } = design;
  const { margin, today, isOpen } = context;
  const offerCount = Object.keys(design.offers).length;
  const terms = { offers: design.offers, margin, comparisons: comparisonsAmong(offerCount) };
  const whole = wholeOf(measurement);
  const { arms, outliers } = capOutliers(whole);
  const { control, treated, offers } = compareArms(arms, terms);
  const { lift, profit, ...treatedGroup } = treated;
  const split = splitOf(whole, design);
  const measuring = sumOf(measurement.running, ({ customers }) => customers);

  const finished = treated.customers + control.customers;
  const schedule = scheduleOf(measurement, { today, finished, measureDays, isOpen });
  const stateOf = (comparison: Comparison, share: number): ComparisonState => {
    const figure = figureOf(comparison);
    const estimate = figure && { value: figure.value, radius: (figure.high - figure.low) / 2 };
    const { comparisons } = terms;
    const day = verdictDay(
      { treated: comparison, control, shares: [share, holdout], estimate, comparisons },
      schedule,
    );
    return { comparison, day };
  };
  const states = Object.entries(offers).map(([name, comparison]) => ({
    name,
    ...stateOf(comparison, (1 - holdout) / offerCount),
  }));
  const hasMore = isOpen || measuring > 0;
  let withheld: Verdict | null = split.isAsPlanned ? null : UNPLANNED_SPLIT;
  if (holdout === 0) withheld = NOT_MEASURED;

  return {
    measuring,
    treated: treatedGroup,
    control,
    lift,
    profit,
    offers: Object.fromEntries(
      states.map((state) => {
        const verdict = withheld ?? verdictOn(offerSubject(state.name), state, hasMore);
        return [state.name, { ...state.comparison, verdict }];
      }),
    ),
    segments: compareSegments(measurement, terms),
    outliers,
    split,
    verdict: withheld ?? campaignVerdict(stateOf(treated, 1 - holdout), states, hasMore),
    firstEntry: measurement.firstDay === null ? null : formatDay(measurement.firstDay),
    lastEntry: measurement.lastDay === null ? null : formatDay(measurement.lastDay),
  };
}
