// The attributes and values that a condition can name, for the page's builder. Each partition counts
// them in a sample of its customers and their sales, so the values are those that occur most.
import { wallNow } from '../base/wall-clock.js';
import type { CustomerRow } from '../customers/customer.js';
import type { Partition } from '../engine/partition.js';
import { dayFor, subjectOf } from '../engine/records.js';
import type { AttributeValue } from '../events/event.js';
import { OF_PRODUCT } from '../models/definitions/conditions.js';
import type { Vocabulary } from '../report/page-messages.js';
import { askAll, type Partitions } from './question.js';
import { slicesOf } from './slices.js';

const SAMPLE_CUSTOMERS = 10_000;
/** Sales are read until there are this many lines per customer of the full sample. */
const LINES_PER_CUSTOMER = 20;
const MAX_ATTRIBUTES = 200;
const MAX_VALUES = 1_000;

/** By attribute, how often each value occurs, the most frequent first. */
type ValueCounts = [name: string, counts: [value: AttributeValue, count: number][]][];

/** One partition's answer. */
export interface VocabularyPart {
  customers: ValueCounts;
  products: ValueCounts;
  itemNames: Vocabulary['itemNames'];
}

class ValueCounter {
  readonly #counts = new Map<string, Map<AttributeValue, number>>();

  add(name: string, value: AttributeValue | undefined, count = 1): void {
    if (value === undefined) return;
    if (!this.#counts.has(name) && this.#counts.size < MAX_ATTRIBUTES)
      this.#counts.set(name, new Map());
    const counts = this.#counts.get(name);
    counts?.set(value, (counts.get(value) ?? 0) + count);
  }

  mostFrequent(): ValueCounts {
    return [...this.#counts].map(([name, counts]) => [
      name,
      [...counts].sort((a, b) => b[1] - a[1]).slice(0, MAX_VALUES),
    ]);
  }
}

/** Reads a partition's first `limit` customers or so, which are a uniform sample. */
export async function vocabularyIn(partition: Partition, limit: number): Promise<VocabularyPart> {
  const { settings, audiences, state } = partition;
  const { catalog } = state;
  const now = partition.now(wallNow());
  const derived = [...settings.customers.derived].map(([name]) => name);
  const [customers, products] = [new ValueCounter(), new ValueCounter()];
  const linesByItem = new Map<string, number>();
  let [customerCount, lineCount] = [0, 0];
  const visit = (customer: CustomerRow): [] => {
    customerCount++;
    const subject = subjectOf(customer, dayFor(customer, now, settings), settings);
    // A condition sees an attribute after `customers.merge`, so the builder offers those values.
    const { variables } = audiences.prospectOf(customer, now, subject);
    for (const name of [...derived, ...customer.attributes.map((each) => each.name)])
      customers.add(name, variables(name));
    if (lineCount >= limit * LINES_PER_CUSTOMER) return [];
    for (const line of customer.sales.all().flatMap(({ lines }) => lines)) {
      lineCount++;
      products.add('category', catalog.categoryOf(line));
      if (line.itemId) linesByItem.set(line.itemId, (linesByItem.get(line.itemId) ?? 0) + 1);
    }
    return [];
  };
  for await (const _ of slicesOf(partition, 0, visit)) if (customerCount >= limit) break;

  const attributes = [...audiences.attributeNames.known]
    .flatMap((name) => (name.startsWith(OF_PRODUCT) ? name.slice(OF_PRODUCT.length) : []))
    .filter((name) => name !== 'category');
  for (const [itemId, lines] of linesByItem) {
    products.add('itemId', itemId, lines);
    for (const name of attributes) products.add(name, catalog.attributeOf(itemId, name), lines);
  }
  const ofProducts = products.mostFrequent();
  const items = ofProducts.find(([name]) => name === 'itemId')?.[1] ?? [];
  return {
    customers: customers.mostFrequent(),
    products: ofProducts,
    itemNames: items.flatMap(([itemId]): Vocabulary['itemNames'] => {
      const name = catalog.nameOf(String(itemId));
      return name === undefined ? [] : [[String(itemId), name]];
    }),
  };
}

function merged(parts: readonly ValueCounts[]): Vocabulary['customers'] {
  const counter = new ValueCounter();
  for (const [name, counts] of parts.flat())
    for (const [value, count] of counts) counter.add(name, value, count);
  return counter
    .mostFrequent()
    .map(([name, counts]) => ({ name, values: counts.map(([value]) => value) }))
    .sort((a, b) => a.name.localeCompare(b.name, 'en'));
}

export async function vocabularyOf(partitions: Partitions): Promise<Vocabulary> {
  const limit = Math.ceil(SAMPLE_CUSTOMERS / partitions.count);
  const parts = await askAll(partitions, { about: 'vocabulary', limit });
  return {
    customers: merged(parts.map(({ customers }) => customers)),
    products: merged(parts.map(({ products }) => products)),
    itemNames: [...new Map(parts.flatMap(({ itemNames }) => itemNames))],
  };
}
