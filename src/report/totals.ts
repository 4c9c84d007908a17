import type { Customer } from '../customers/customer.js';
import {
  addCustomer,
  type CustomerTotals,
  noTotals,
  sumTotals,
} from '../engine/customer-totals.js';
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

export function emptyTotals(settings: Population['settings']): Totals {
  const { filters, limits } = settings.customers;
  return {
    ...noTotals(),
    sampled: 0,
    of: 0,
    isFiltered: filters.length > 0 || limits.some(([, { clip }]) => !clip),
    windowDays: settings.windowDays ?? null,
    horizonDays: settings.horizonDays,
    predicted: null,
    predictedBySegment: {},
  };
}

export function addPrediction(
  totals: Totals,
  { labels }: Customer,
  amount: number | undefined,
): void {
  if (amount === undefined) return;
  totals.predicted = (totals.predicted ?? 0) + amount;
  for (const { segmentation, id } of labels) {
    totals.predictedBySegment[segmentation] ??= {};
    const sums = totals.predictedBySegment[segmentation];
    sums[id] = (sums[id] ?? 0) + amount;
  }
}

export function countCustomers({ customers, today, settings }: Population): CustomerTotals {
  const totals = noTotals();
  for (const customer of customers)
    addCustomer(totals, subjectOf(customer, today, settings).totals());
  return sumTotals([totals]);
}

/** A few customers bring much of the revenue, so only the predictions are estimated from a sample. */
export function totalsFor(population: Population, forecasts: Forecasts): Totals {
  const { customers, overview, settings } = population;
  const of = Math.max(overview.customers, customers.length);
  const counted = (of > customers.length && overview.totals) || countCustomers(population);
  const totals = { ...emptyTotals(settings), ...counted, sampled: customers.length, of };
  for (const [i, forecast] of forecasts.entries())
    addPrediction(totals, customers[i], forecast && (forecast * of) / customers.length);
  return totals;
}
