// Recommendations in two stages, candidates and then a ranker (Covington, Adams and Sargin, "Deep
// Neural Networks for YouTube Recommendations", 2016), with linear models in both.
//
// 1. Count how each item sells, and fit the affinity of the 2,000 best sellers (math/item-affinity.ts).
// 2. Do the same as of 30 and 60 days ago, and find each customer's candidates as of then (candidates.ts).
// 3. Fit two logistic regressions of whether they bought a candidate in the next 30 days: one for
//    items to buy again, and one for new items.
//
// A ridge penalty of 10 pulls the weights towards fixed priors, which a shop with under 60 days of
// sales gets as they are. A model lists at most 20,000 items, each with at least 5 buyers.
//
//   const model = fitRecommendations(poolPurchases(samples), today, seed);
//   Recommender.of(model).recommend(customer, today, 5);
import { seededRandom } from '../../base/random.js';
import { fitItemAffinity } from '../../math/item-affinity.js';
import { fitGlm, type GlmExample, LOGISTIC, linearTerm } from '../../math/supervised/glm.js';
import { CandidateFinder, PRIORS } from './candidates.js';
import { habitsOf } from './habits.js';
import {
  BUYERS,
  COUNT_COLUMNS,
  countItemSales,
  FADED_20,
  MIN_BUYERS,
  SELLS,
} from './item-sales.js';
import { purchasesUpTo, type SampledPurchases } from './purchase-history.js';
import type { PurchasePool } from './purchase-sample.js';
import { packAffinity, packCounts, type RecommendationModel } from './recommendation-model.js';

/** Recommendations are of what a customer will buy in this many days. */
export const HORIZON_DAYS = 30;
const MOST_ITEMS = 20_000;
const MOST_RELATED = 2_000;
/** Only a customer's most recent items count for the affinity, whose cost grows with their square. */
const MOST_ROW_ITEMS = 600;
const MOST_RANKED_CUSTOMERS = 2_000;
const MIN_EXAMPLES = 200;
const RIDGE = 10;
/** Few new candidates are bought, so only a share of the others is kept. The offset makes up for that. */
const KEPT_MISSES = { again: 1, new: 0.15 };

interface Snapshot {
  model: RecommendationModel;
  /** By the pool's number of an item, the model's. */
  codes: Int32Array;
}

/** The model as of one day, with the prior weights. */
function snapshotOf(pool: PurchasePool, day: number, seed: number): Snapshot {
  const { texts } = pool;
  const customers = pool.customers
    .map((each) => purchasesUpTo(each, day))
    .filter(({ items }) => items.length > 0);
  const counts = countItemSales(customers, texts.length, day);
  const count = (item: number, column: number): number => counts[item * COUNT_COLUMNS + column];
  const rankOf = (item: number): number => count(item, FADED_20) + 0.05 * count(item, BUYERS);
  // An item that stopped selling lately stays listed, so that its last buyers are not offered it.
  const listed = [...texts.keys()]
    .filter((item) => count(item, BUYERS) >= MIN_BUYERS)
    .sort((a, b) => rankOf(b) - rankOf(a) || (texts[a] < texts[b] ? -1 : 1))
    .filter((item, i) => i < MOST_RELATED || count(item, SELLS) > 0 || count(item, FADED_20) > 2)
    .slice(0, MOST_ITEMS);
  const codes = Int32Array.from(texts.keys(), (item) => listed.length + item);
  for (const [code, item] of listed.entries()) codes[item] = code;
  const related = Math.min(MOST_RELATED, listed.length);
  const lastRow = new Int32Array(related).fill(-1);
  const rows = customers.map(({ items }, i) => {
    const row: number[] = [];
    for (let at = 0; at < items.length && row.length < MOST_ROW_ITEMS; at++) {
      const code = codes[items[at]];
      if (code >= related || lastRow[code] === i) continue;
      lastRow[code] = i;
      row.push(code);
    }
    return row;
  });
  const model = {
    customers: customers.length,
    meanItems: rows.reduce((sum, { length }) => sum + length, 0) / (rows.length || 1),
    itemIds: listed.map((item) => texts[item]),
    counts: packCounts(
      listed.flatMap((item) => [
        ...counts.subarray(item * COUNT_COLUMNS, (item + 1) * COUNT_COLUMNS),
      ]),
    ),
    affinity: packAffinity(fitItemAffinity(rows, related, seededRandom(seed))),
    againWeights: PRIORS.again,
    newWeights: PRIORS.new,
  };
  return { model, codes };
}

type Examples = Record<keyof typeof PRIORS, GlmExample[]>;

/** The candidates as of `cut`, of customers who bought both before it and in the horizon after it. */
function examplesAt(pool: PurchasePool, cut: number, seed: number): Examples {
  const examples: Examples = { again: [], new: [] };
  if (!pool.customers.some(({ days }) => days[days.length - 1] <= cut - HORIZON_DAYS))
    return examples;
  const { model, codes } = snapshotOf(pool, cut, seed);
  const finder = new CandidateFinder(model);
  const returning = pool.customers
    .map((each): SampledPurchases => purchasesUpTo(each, cut + HORIZON_DAYS))
    .filter(({ days }) => days[0] > cut && days[days.length - 1] <= cut);
  const random = seededRandom(seed + cut);
  const stride = Math.max(1, returning.length / MOST_RANKED_CUSTOMERS);
  for (let i = 0; i < returning.length; i += stride) {
    const { items, days } = returning[Math.floor(i)];
    const coded = items.map((item) => codes[item]);
    const before = purchasesUpTo({ items: coded, days }, cut);
    const bought = new Set(coded.subarray(0, coded.length - before.items.length));
    const habits = habitsOf(before, cut);
    const found = { again: finder.again(habits), new: finder.new(habits, before.items) };
    for (const kind of ['again', 'new'] as const)
      for (const { item, features } of found[kind]) {
        const target = Number(bought.has(item));
        if (target === 0 && random() >= KEPT_MISSES[kind]) continue;
        const offset = linearTerm(PRIORS[kind], { features, offset: -Math.log(KEPT_MISSES[kind]) });
        examples[kind].push({ features, offset, target });
      }
  }
  return examples;
}

function weightsOf(examples: GlmExample[], priors: number[]): number[] {
  if (examples.length < MIN_EXAMPLES) return priors;
  return fitGlm(LOGISTIC, examples, RIDGE).map((change, i) => priors[i] + change);
}

/** Purchases after `today` are not read. */
export function fitRecommendations(
  pool: PurchasePool,
  today: number,
  seed: number,
): RecommendationModel {
  const last = examplesAt(pool, today - HORIZON_DAYS, seed);
  const earlier = examplesAt(pool, today - 2 * HORIZON_DAYS, seed);
  return {
    ...snapshotOf(pool, today, seed).model,
    againWeights: weightsOf(last.again.concat(earlier.again), PRIORS.again),
    newWeights: weightsOf(last.new.concat(earlier.new), PRIORS.new),
  };
}
