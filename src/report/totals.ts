import type { Customer } from '../customers/customer.js';
import { featuresOf } from '../customers/features.js';
import { totalsOf } from '../customers/totals.js';
import { subjectOf } from '../engine/records.js';
import { spendPredictionsOf } from '../forecast/spend-forecast.js';
import { isIncluded } from '../models/definitions/observe.js';
import { SPEND } from '../models/model.js';
import type { Totals } from './page-data.js';
import type { Population } from './population.js';

/** Each customer's predicted spend, in the order of the population. */
export type Forecasts = readonly (number | undefined)[];

export function forecastsOf({ customers, today, models, settings }: Population): Forecasts {
  const model = models.get(SPEND)?.spend;
  return customers.map((each) =>
    isIncluded(settings, subjectOf(each, today, settings))
      ? spendPredictionsOf(each, today, model, settings).spend?.amount
      : undefined,
  );
}

/** A few customers bring much of the revenue, so the sweep's count beats any sample of it. */
function countedRevenue({ settings, overview }: Population): number | undefined {
  const ofAllBuyers = settings.segmentations.find(
    (each) =>
      each.subject === 'customer' &&
      each.needsPurchase &&
      !each.events &&
      each.windowDays === settings.windowDays &&
      each.filters.length + each.limits.length === 0 &&
      overview.segmentations[each.name]?.population.size > 0,
  );
  return ofAllBuyers && overview.segmentations[ofAllBuyers.name].population.revenue;
}

export function emptyTotals({ customers, horizonDays }: Population['settings']): Totals {
  const { filters, limits } = customers;
  return {
    sampled: 0,
    of: 0,
    isFiltered: filters.length > 0 || limits.some(([, { clip }]) => !clip),
    buyers: 0,
    revenue: 0,
    horizonDays,
    predicted: null,
    predictedBySegment: {},
  };
}

/** Counts a customer who stands for `weight` of them. */
export function addToTotals(
  totals: Totals,
  { today, settings }: Pick<Population, 'today' | 'settings'>,
  customer: Customer,
  predicted: number | undefined,
  weight = 1,
): void {
  const { monetary, lines } = featuresOf(
    totalsOf(customer, { today, windowDays: settings.windowDays }),
  );
  totals.sampled++;
  totals.revenue += weight * monetary;
  if (lines > 0) totals.buyers += weight;
  if (predicted === undefined) return;
  totals.predicted = (totals.predicted ?? 0) + weight * predicted;
  for (const { segmentation, id } of customer.labels) {
    totals.predictedBySegment[segmentation] ??= {};
    const sums = totals.predictedBySegment[segmentation];
    sums[id] = (sums[id] ?? 0) + weight * predicted;
  }
}

export function totalsFor(population: Population, forecasts: Forecasts): Totals {
  const { customers, overview, settings } = population;
  const of = Math.max(overview.customers, customers.length);
  const weight = of / (customers.length || 1);
  const totals = { ...emptyTotals(settings), of };
  for (const [i, customer] of customers.entries())
    addToTotals(totals, population, customer, forecasts[i], weight);
  if (weight > 1) totals.revenue = countedRevenue(population) ?? totals.revenue;
  return totals;
}
