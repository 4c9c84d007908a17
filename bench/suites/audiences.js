// The same receipts, with ten audiences and with none.
import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';
import { shoal } from '../stream/contenders.js';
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

export const AUDIENCES = Object.fromEntries(
  Object.entries(CONDITIONS).map(([name, when]) => [
    name,
    { when, holdout: 0.1, cooldownDays: 30 },
  ]),
);

/** Also gives how many changes were published, so that a rate with idle audiences cannot pass for one. */
async function measure(trial, hasAudiences) {
  const throughput = await trial.checkedThroughput();
  if (!hasAudiences) return throughput;
  const ends = await trial.admin.fetchTopicOffsets('shoal.audiences');
  const changes = ends.reduce((sum, { high }) => sum + Number(high), 0);
  if (changes < trial.sales.customers) throw new Error(`Only ${changes} changes were published`);
  return { ...throughput, changes };
}

export async function run({ runs, scale, folder }) {
  const [events, customers] = [2e6, 4e5].map((each) => Math.round(each * scale));
  const registry = await startRegistry();
  const contender = (audiences) => () => {
    const env = audiences && { SHOAL_AUDIENCES: JSON.stringify(audiences) };
    const start = (options) => shoal({ ...options, env });
    return Trial.with(
      { start, registry: registry.url, data: join(folder, 'data'), events, customers },
      (trial) => measure(trial, audiences !== undefined),
    );
  };
  try {
    const results = await inTurn(runs, { ten: contender(AUDIENCES), none: contender(undefined) });
    printResults(
      `Kafka to Kafka, ${count(events)} Avro events of ${count(customers)} customers, and about ${count(results.ten[0].changes)} entries and exits`,
      'events/s',
      results,
    );
    return { audienceEventsPerSecond: mediansOf(results, ['ten', 'none']) };
  } finally {
    await registry.stop();
  }
}
