// The same receipts, with ten audiences and with none.
import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';
import { shoal } from '../stream/contenders.js';
import { WORKLOADS } from '../stream/receipts.js';
import { Trial } from '../stream/trial.js';

const CONDITIONS = {
  'win-back': 'segment("rfm") == "At risk" and predictedSpend > 50',
  champions: 'segment("rfm") == "Champions"',
  lapsing: 'overdue > 3 and frequency >= 3',
  welcome: 'frequency == 1 and tenureDays < 7',
  'second-order': 'frequency == 2 and recencyDays < 14',
  'big-basket': 'meanOrder > 90 and frequency >= 2',
  unlikely: 'predictedSpend > 50 and buyProbability < 0.3',
  'high-and-quiet': 'segment("value") == "High" and recencyDays > 30',
  vip: 'monetary > 1000',
  cart: 'journeys("carts > 0 and not bought", 2) > 0',
};

const ON_PRODUCTS = {
  'bought-lately': 'bought(category == "department-1", 30) > 0',
  regular: 'bought(category == "department-2", 90) >= 3',
  lapsed: 'daysSinceBought(category == "department-3") > 45',
  'big-spender': 'spent(category == "department-4", 90) > 100',
  'cross-sell': 'bought(category == "department-5") and not bought(category == "department-6")',
  'best-seller': 'bought(itemId == "SKU-100000", 60) > 0',
  'either-aisle': 'spent(category in ("department-7", "department-8"), 30) > 50',
  'in-bulk': 'bought(category == "department-9" and quantity >= 2, 90) > 0',
  favorite: 'favoriteCategory == "department-10" and frequency >= 3',
  rebuy: 'daysSinceBought(itemId == "SKU-100001") > 21',
};

const audiencesOf = (conditions) =>
  Object.fromEntries(
    Object.entries(conditions).map(([name, when]) => [
      name,
      { when, holdout: 0.1, cooldownDays: 30 },
    ]),
  );

export const AUDIENCES = audiencesOf(CONDITIONS);

/** By the name of its measure: what is sent, and the ten audiences. */
export const COMPARISONS = {
  audienceEventsPerSecond: { title: 'Avro events', audiences: AUDIENCES },
  productAudienceEventsPerSecond: {
    ...WORKLOADS.receiptsPerSecond,
    audiences: audiencesOf(ON_PRODUCTS),
  },
};

/** Also gives how many changes were published, so that a rate with idle audiences cannot pass for one. */
async function measure(trial, hasAudiences) {
  const throughput = await trial.checkedThroughput();
  if (!hasAudiences) return throughput;
  const ends = await trial.admin.fetchTopicOffsets('shoal.audiences');
  const changes = ends.reduce((sum, { high }) => sum + Number(high), 0);
  if (changes < trial.sales.customers / 4)
    throw new Error(`Only ${changes} changes were published`);
  return { ...throughput, changes };
}

export async function run({ runs, scale, folder }) {
  const [events, customers] = [2e6, 4e5].map((each) => Math.round(each * scale));
  const registry = await startRegistry();
  const contender = (audiences, form) => () => {
    const env = audiences && { SHOAL_AUDIENCES: JSON.stringify(audiences) };
    const start = (options) => shoal({ ...options, env });
    return Trial.with(
      { start, registry: registry.url, data: join(folder, 'data'), events, customers, form },
      (trial) => measure(trial, audiences !== undefined),
    );
  };
  try {
    const measures = {};
    for (const [name, { title, audiences, form }] of Object.entries(COMPARISONS)) {
      const results = await inTurn(runs, {
        ten: contender(audiences, form),
        none: contender(undefined, form),
      });
      printResults(
        `Kafka to Kafka, ${count(events)} ${title} of ${count(customers)} customers, and about ${count(results.ten[0].changes)} entries and exits`,
        'events/s',
        results,
      );
      measures[name] = mediansOf(results, ['ten', 'none']);
    }
    return measures;
  } finally {
    await registry.stop();
  }
}
