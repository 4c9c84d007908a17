// The verdict on one offer, and on a whole campaign.

import { formatDay } from '../../events/calendar.js';
import { LEAST_BUYERS, LEAST_CUSTOMERS } from './comparison.js';
import { provedBy, provedText, rangeText } from './finding.js';
import type { Comparison, Verdict } from './result.js';

export const NOT_MEASURED: Verdict = {
  kind: 'notMeasured',
  until: null,
  text: 'Not measured: nobody is held out, so there is no group to compare with.',
};

export const UNPLANNED_SPLIT: Verdict = {
  kind: 'inconclusive',
  until: null,
  text: 'No verdict: the sizes of the groups differ from the plan by more than chance explains, so the figures cannot be trusted. Check whether customers were erased or merged in one group more than in another.',
};

/** A comparison, and the day on which it is likely to be decided. */
export interface ComparisonState {
  comparison: Comparison;
  day: number | null;
}

const NEEDS = `at least ${LEAST_CUSTOMERS} measured customers in each group, and ${LEAST_BUYERS} buyers`;

/** `hasMore` is whether any more customers will be measured. */
function undecided({ comparison, day }: ComparisonState, hasMore: boolean): Verdict {
  const range = rangeText(comparison);
  if (!hasMore) {
    const text = range
      ? `No clear result: the effect could be anything from ${range}.`
      : `No result: too few customers were measured. It takes ${NEEDS}.`;
    return { kind: 'inconclusive', until: null, text };
  }
  const detail = range
    ? `So far the effect could be anything from ${range}.`
    : `A result takes ${NEEDS}.`;
  const until = day === null ? null : formatDay(day);
  const opening = until
    ? `Too early to tell, until about ${until}.`
    : `Too early to tell, and no date can be given: too few customers ${range ? 'are entering to prove so small an effect' : 'have entered'}.`;
  return { kind: 'tooEarly', until, text: `${opening} ${detail}` };
}

export function verdictOn(subject: string, state: ComparisonState, hasMore: boolean): Verdict {
  const [kind, text] = [provedBy(state.comparison), provedText(subject, state.comparison)];
  return kind && text ? { kind, until: null, text } : undecided(state, hasMore);
}

export const offerSubject = (name: string): string => `The offer "${name}"`;

/**
 * If the comparison of all offers together is significant, it decides the kind. Otherwise the kind
 * is a gain if any offer gained, and a loss if every offer lost. Once any offer has a verdict, the
 * text names each offer.
 */
export function campaignVerdict(
  whole: ComparisonState,
  offers: readonly (ComparisonState & { name: string })[],
  hasMore: boolean,
): Verdict {
  if (offers.length < 2)
    return verdictOn(offers[0] ? offerSubject(offers[0].name) : 'The campaign', whole, hasMore);
  const kinds = offers.map(({ comparison }) => provedBy(comparison));
  const kind =
    provedBy(whole.comparison) ??
    kinds.find((each) => each === 'paid' || each === 'raisedSpend') ??
    (kinds.includes(null) ? null : kinds[0]);
  const proved = offers.flatMap(
    ({ name, comparison }) => provedText(offerSubject(name), comparison) ?? [],
  );
  const open = offers.filter((_, i) => kinds[i] === null);
  const days = [whole, ...open].flatMap(({ day }) => day ?? []);
  const next = undecided({ ...whole, day: days.length > 0 ? Math.min(...days) : null }, hasMore);
  if (kind === null) return { ...next, text: [next.text, ...proved].join(' ') };
  const names = new Intl.ListFormat('en').format(open.map(({ name }) => `"${name}"`));
  const rest = hasMore
    ? `It is too early to tell for ${names}.`
    : `There is no clear result for ${names}.`;
  const sentences = [
    provedText('Overall, the campaign', whole.comparison) ?? [],
    proved,
    open.length > 0 ? rest : [],
  ];
  return { kind, until: null, text: sentences.flat().join(' ') };
}
