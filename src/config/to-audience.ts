import { TRAITS } from '../destinations/presets/traits.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { type Audience, Condition } from '../models/definitions/audience.js';
import { dayNumber } from '../models/definitions/expression.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import { EXPENSE, SPEND } from '../models/model.js';
import type { AudienceConfig } from './audiences-schema.js';
import type { Config } from './schema.js';
import { signatureOf } from './to-selection.js';

export function toAudience(
  name: string,
  own: AudienceConfig,
  config: Config,
  segmentations: readonly Segmentation[],
): Audience {
  const when = new Condition(own.when);
  const reads = (variable: string): boolean =>
    when.expression.names.some((each) => each.name === variable);
  const named = [when, ...when.ofJourneys.values()].flatMap((each) => each.segmentations);
  const [readsSpend, readsExpense] = [
    reads('predictedSpend') || reads('buyProbability'),
    reads('predictedExpense'),
  ];
  const definitions = segmentations
    .filter((each) => named.includes(each.name))
    .map(({ signature, k, naming, rules }) => [
      [signature, k, naming],
      rules.map(([segment, { text }]) => [segment, text]),
    ]);
  const isOfCustomers = (wanted: string): boolean =>
    segmentations.some((each) => each.name === wanted && each.subject === 'customer');
  const offers = Object.keys(own.offers)
    .sort()
    .map((offer) => ({ name: offer, ...own.offers[offer] }));
  const design = signatureOf([
    own.when.replace(/\s+/g, ' ').trim(),
    offers.map((each) => each.name),
  ]);
  return {
    name,
    revision: null,
    when,
    signature: signatureOf([
      [own.when, config.customers, config.promotions, definitions],
      readsSpend && config.forecast,
      readsExpense && config.expense,
      when.ofJourneys.size > 0 && config.journeys,
    ]),
    measurement: `${Math.round(own.holdout * 10_000)}/${own.measureDays}/${design}`,
    version: signatureOf([own, config.contact]),
    models: [...named, ...(readsSpend ? [SPEND] : []), ...(readsExpense ? [EXPENSE] : [])],
    holdout: own.holdout,
    cooldownMs: Math.round(own.cooldownDays * MS_PER_DAY),
    measureDays: own.measureDays,
    entersExisting: own.existing === 'enter',
    offers,
    recommend: own.recommend,
    priority: own.priority,
    firstDay: own.starts === undefined ? Number.NEGATIVE_INFINITY : dayNumber(own.starts),
    lastDay: own.ends === undefined ? Number.POSITIVE_INFINITY : dayNumber(own.ends),
    isPaused: own.paused,
    problem: undefined,
    reportBy: own.reportBy ?? ['rfm', ...Object.keys(config.segmentations)].find(isOfCustomers),
    startsFlows: own.sendTo.some((each) => TRAITS[config.destinations[each]?.preset]?.startsFlows),
    sendTo: [...new Set(own.sendTo)],
    openMs: Math.round(config.journeys.idleDays * MS_PER_DAY),
  };
}
