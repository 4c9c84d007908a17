// Builds the live page's data in its own thread, because it fits models and must not delay events.
import { parentPort, workerData } from 'node:worker_threads';
import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import type { Customer } from '../../customers/customer.js';
import type { Journey } from '../../customers/journeys/journey.js';
import { type CustomerTotals, differMuch } from '../../engine/customer-totals.js';
import { Labeller } from '../../engine/labeller.js';
import type { Overview } from '../../engine/overview.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { type Model, Models } from '../../models/model.js';
import { buildPageData, type Recall } from '../../report/build-page-data.js';
import type { Intake } from '../../report/page-data.js';
import { countCustomers, forecastsOf } from '../../report/totals.js';

/** A study is cached for this many times as long as it took to compute. */
const CACHE_FACTOR = 50;

export interface Snapshot {
  today: number;
  overview: Overview;
  models: Model[];
  journeys: Journey[];
  journeyCount: number;
  anonymous: number;
  intake: Intake;
}

/**
 * Customers arrive in chunks, followed by one `Snapshot`. The reply is the JSON of a `PageData`.
 */
export type PageMessage = Customer[] | Snapshot;

const config: Config = workerData;
const settings = toSettings(config);
const studies = new Map<string, { value: unknown; until: number; totals: CustomerTotals }>();
let customers: Customer[] = [];

/** Reuses a cached study only while the number of customers and their revenue have barely changed, and never one made during a load. */
function recallFor(totals: CustomerTotals, isLoading: boolean): Recall {
  if (isLoading) studies.clear();
  return <Value>(key: string, compute: () => Value): Value => {
    const start = performance.now();
    const cached = studies.get(key);
    if (cached && start < cached.until && !differMuch(cached.totals, totals))
      return cached.value as Value;
    const value = compute();
    if (!isLoading)
      studies.set(key, {
        value,
        totals,
        until: start + CACHE_FACTOR * (performance.now() - start),
      });
    return value;
  };
}

/**
 * Labels the sampled copies with the current models, because the sweep may not have reached them
 * yet.
 */
function relabel({ today, journeys }: Pick<Snapshot, 'today' | 'journeys'>, models: Models): void {
  const time = settings.calendar.instantOf(today * MS_PER_DAY);
  const now = { day: today, time, watermark: time, isDated: true };
  const labeller = new Labeller(settings, models, now);
  for (const customer of customers)
    labeller.labelCustomer(customer, labeller.subjectOf(customer), 'sweep');
  for (const journey of journeys) labeller.labelJourney(journey, 'sweep');
}

function build({ intake, anonymous, ...snapshot }: Snapshot): string {
  const { overview } = snapshot;
  const models = Models.of(snapshot.models);
  relabel(snapshot, models);
  const population = { ...snapshot, customers, models, settings };
  const ofSample = countCustomers(population);
  const isLoading = overview.loading === true;
  // The segments' sizes are from the last sweep, whereas the sample is current.
  const present =
    overview.customers > customers.length
      ? { ...ofSample, ...overview.totals, customers: overview.customers }
      : ofSample;
  const isUpdating = isLoading || differMuch(present, overview.totals);
  const currency = overview.currency ?? config.currency.base ?? config.files.currency;
  const provenance = {
    files: null,
    currency,
    isUpdating,
    anonymous,
    intake,
    waiting: [],
    members: {},
  };
  const recall = recallFor(ofSample, isLoading);
  return JSON.stringify(buildPageData(population, forecastsOf(population), provenance, recall));
}

parentPort?.on('message', (message: PageMessage) => {
  if (Array.isArray(message)) {
    customers.push(...message);
    return;
  }
  parentPort?.postMessage(build(message));
  customers = [];
});
