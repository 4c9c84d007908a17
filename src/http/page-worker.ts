// Makes the live page's data in a thread of its own: it fits models, and events must not wait.
import { parentPort, workerData } from 'node:worker_threads';
import type { Config } from '../config/schema.js';
import { toSettings } from '../config/to-settings.js';
import type { Customer } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import { Labeller } from '../engine/labeller.js';
import type { Overview } from '../engine/overview.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { type Model, Models } from '../models/model.js';
import { buildPageData, type Recall } from '../report/build-page-data.js';
import type { Intake } from '../report/page-data.js';
import { forecastsOf } from '../report/totals.js';

/** A study stands for this many times as long as it took. */
const REST = 50;

export interface Snapshot {
  today: number;
  overview: Overview;
  models: Model[];
  journeys: Journey[];
  journeyCount: number;
  intake: Intake;
}

/** Customers come in parts, then the rest. The answer is the JSON of a `PageData`. */
export type PageMessage = Customer[] | Snapshot;

const config: Config = workerData;
const settings = toSettings(config);
const studies = new Map<string, { value: unknown; until: number }>();
let customers: Customer[] = [];

const recall: Recall = <Value>(key: string, compute: () => Value): Value => {
  const start = performance.now();
  const held = studies.get(key);
  if (held && start < held.until) return held.value as Value;
  const value = compute();
  studies.set(key, { value, until: start + REST * (performance.now() - start) });
  return value;
};

/** The sweep may not have brought these models to everyone yet. This does to the copies what it will. */
function relabel({ today, journeys }: Pick<Snapshot, 'today' | 'journeys'>, models: Models): void {
  const time = settings.calendar.instantOf(today * MS_PER_DAY);
  const now = { day: today, time, watermark: time, isDated: true };
  const labeller = new Labeller(settings, models, now);
  for (const customer of customers)
    labeller.labelCustomer(customer, labeller.subjectOf(customer), 'sweep');
  for (const journey of journeys) labeller.labelJourney(journey, 'sweep');
}

function build({ intake, ...snapshot }: Snapshot): string {
  const models = Models.of(snapshot.models);
  relabel(snapshot, models);
  const population = { ...snapshot, customers, models, settings, hasStickyLabels: true };
  const currency = config.currency.base ?? config.files.currency;
  const provenance = { files: null, currency, intake, waiting: [], members: {} };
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
