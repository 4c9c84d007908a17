import type { Customer } from '../customers/customer.js';
import type { AttributeValue } from '../events/event.js';
import { quantiles } from '../math/quantiles.js';
import { dayNumber } from '../models/definitions/expression.js';
import { prepare } from '../models/definitions/observe.js';
import type { Preparation } from '../models/definitions/segmentation.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject, OWN_VARIABLES } from '../models/definitions/subject.js';
import type { FeatureTable, LevelColumn, NumberColumn } from './page-data.js';
import { type Population, SAMPLE_SIZE, sampleOf, shorten } from './population.js';

const MAX_COLUMNS = 60;
const MAX_VALUES = 120_000;
const MAX_LEVELS = 12;
const FURTHEST = 3;

type Value = AttributeValue | undefined;

/** Every model's derived variables, with no filter, so that everyone has a value for them. */
function preparationOf({ customers, segmentations, expense }: Settings): Preparation {
  const models = [...segmentations, ...(expense ? [expense] : [])];
  const all = [customers, ...models.filter(({ subject }) => subject === 'customer')];
  const derived = all.flatMap((each) => each.derived);
  return {
    merges: customers.merges,
    derived: derived.filter(([name], i) => derived.findIndex(([first]) => first === name) === i),
    limits: [],
    filters: [],
  };
}

/** The most common first. */
function byFrequency(texts: Iterable<string>): string[] {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a).map(([text]) => text);
}

function levelColumn(name: string, values: readonly Value[]): LevelColumn | undefined {
  const texts = values.map((value) => (value === undefined ? undefined : String(value)));
  const known = texts.filter((text) => text !== undefined);
  const all = byFrequency(known);
  // Names and e-mail addresses make no chart, and have no place in a page that is passed on.
  if (all.length > Math.max(MAX_LEVELS, known.length / 2) || all.length === known.length)
    return undefined;
  const levels = all.slice(0, MAX_LEVELS);
  const indexOf = (text: string): number =>
    levels.includes(text) ? levels.indexOf(text) : levels.length;
  const indexes = texts.map((text) => (text === undefined ? null : indexOf(text)));
  return { kind: 'level', name, levels, values: indexes };
}

function numberColumn(
  kind: NumberColumn['kind'],
  name: string,
  numbers: Float64Array,
  customers: readonly Customer[],
): NumberColumn {
  const [lower, median, upper] = quantiles(numbers, [0.25, 0.5, 0.75]);
  const reach = 3 * (upper - lower);
  // Where the middle half are all alike, everyone else would be an outlier.
  const beyond = [...numbers.keys()].filter(
    (i) => reach > 0 && (numbers[i] > upper + reach || numbers[i] < lower - reach),
  );
  const furthest = beyond
    .sort((a, b) => Math.abs(numbers[b] - median) - Math.abs(numbers[a] - median))
    .slice(0, FURTHEST)
    .map((i) => ({ customerId: customers[i].id, value: numbers[i] }));
  const values = Array.from(numbers, (value) => (Number.isNaN(value) ? null : shorten(value)));
  return { kind, name, values, median, outliers: { count: beyond.length, furthest } };
}

function columnOf(
  name: string,
  values: readonly Value[],
  customers: readonly Customer[],
): FeatureTable['columns'][number] | undefined {
  const known = values.filter((value) => value !== undefined);
  if (known.every((value) => value === known[0])) return undefined;
  const finite = (value: Value): number =>
    typeof value === 'number' && Number.isFinite(value) ? value : Number.NaN;
  // A few stray words among numbers count as gaps.
  if (known.filter((value) => typeof value === 'number').length > 0.9 * known.length)
    return numberColumn('number', name, Float64Array.from(values, finite), customers);
  if (known.every((value) => !Number.isNaN(dayNumber(value))))
    return numberColumn('date', name, Float64Array.from(values, dayNumber), customers);
  return levelColumn(name, values);
}

/** What is known of a sample of the customers: Shoal's own figures, derived ones, attributes. */
export function featureTableOf(population: Population): FeatureTable {
  const { today, settings, overview } = population;
  const preparation = preparationOf(settings);
  const sample = sampleOf(population.customers);
  const attributes = byFrequency(sample.flatMap((each) => each.attributes.map(({ name }) => name)));
  const hasPurchases = sample.some(({ ledger }) => ledger.length > 0);
  const all = new Set([
    ...(hasPurchases ? OWN_VARIABLES.customer : []),
    ...preparation.derived.map(([name]) => name),
    ...attributes,
  ]);
  const names = [...all].slice(0, MAX_COLUMNS);
  const room = Math.min(SAMPLE_SIZE, Math.floor(MAX_VALUES / (names.length || 1)));
  const customers = sampleOf(sample, room);
  const rows = customers.map((customer) => {
    const subject = new CustomerSubject(customer, { today, promotions: settings.promotions });
    const facts = subject.factsFor({ events: undefined, windowDays: settings.windowDays });
    return prepare(preparation, facts);
  });
  const columns = names.flatMap((name) => {
    const values = rows.map((variables) => variables?.(name));
    return columnOf(name, values, customers) ?? [];
  });
  return {
    sampled: customers.length,
    of: Math.max(overview.customers, customers.length),
    columns,
    omitted: all.size - names.length,
  };
}
