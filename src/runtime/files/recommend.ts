// Recommendations and signatures for a run on files.
import { formatDay, MS_PER_DAY } from '../../events/calendar.js';
import { type Model, RECOMMENDATIONS, SIGNATURES } from '../../models/model.js';
import type { ModelContent } from '../../models/trainer.js';
import { bestSellersOf, type Hits, noHits } from '../../products/recommendations/backtest.js';
import {
  fitRecommendations,
  HORIZON_DAYS,
} from '../../products/recommendations/fit-recommendations.js';
import {
  type PurchasePool,
  poolPurchases,
} from '../../products/recommendations/purchase-sample.js';
import { fitSignatures } from '../../products/signatures/fit-signatures.js';
import type { FileRun, Folded } from './file-run.js';
import { FILE_PARTITIONS } from './file-settings.js';
import { fitModels } from './fit-models.js';
import { mergeBlocks } from './merge-blocks.js';

/** Each partition's part of the sample of purchases. */
const MOST_SAMPLED = { customers: 32_768 / FILE_PARTITIONS, lines: 2_400_000 / FILE_PARTITIONS };

/** Precisions are hits ÷ (customers × limit), so a list that is short counts as misses. */
export interface RecommendationScores {
  cut: string;
  asOf: string;
  limit: number;
  customers: number;
  again: { shoal: number; mostFrequent: number };
  new: { shoal: number; bestSellers: number };
}

const modelOf = (name: string, day: number, content: ModelContent): Model => ({
  name,
  version: 1,
  time: new Date(day * MS_PER_DAY).toISOString(),
  clusters: null,
  spend: null,
  expense: null,
  ...content,
});

/** Each partition's purchases up to a day, of customers who are labelled by these models. */
export const samplePurchases = (
  { workers }: FileRun,
  day: number,
  models: Model[],
): Promise<Uint8Array[]> =>
  workers.onEach((worker, index) => worker.samplePurchases(index, day, models, MOST_SAMPLED));

const drawPurchases = async (run: FileRun, day: number, models: Model[]): Promise<PurchasePool> =>
  poolPurchases(await samplePurchases(run, day, models));

const recommendationsOf = ({ settings }: FileRun, pool: PurchasePool, day: number): Model =>
  modelOf(RECOMMENDATIONS, day, { recommendations: fitRecommendations(pool, day, settings.seed) });

const hasItems = ({ customers }: PurchasePool): boolean =>
  customers.some(({ items }) => items.length > 0);

/** Gives `onRows` the rows of recommendations.csv, by customer. False if no sale names an item. */
export async function recommendToAll(
  run: FileRun,
  folded: Folded,
  limit: number,
  onRows: (rows: Uint8Array) => void,
): Promise<boolean> {
  const { today } = folded;
  const { segmentations } = run.settings;
  const isWanted = (model: string): boolean =>
    segmentations.some(({ name, subject }) => name === model && subject === 'customer');
  const models = (await fitModels(run, folded, isWanted)).models.all();
  const pool = await drawPurchases(run, today, models);
  if (!hasItems(pool)) return false;
  models.push(
    recommendationsOf(run, pool, today),
    modelOf(SIGNATURES, today, { signatures: fitSignatures(pool, today) }),
  );
  await run.workers.onEach((worker, index) =>
    worker.beginRecommending(index, today, models, limit),
  );
  await mergeBlocks(run.workers, ({ customers: { bytes, ends } }, at) => {
    if (ends[at] > (ends[at - 1] ?? 0)) onRows(bytes.subarray(ends[at - 1] ?? 0, ends[at]));
  });
  return true;
}

/** Fits to the sales before the last horizon, and scores on that horizon. */
export async function backtestRecommendations(
  run: FileRun,
  { today }: Folded,
  limit: number,
): Promise<RecommendationScores> {
  const cut = today - HORIZON_DAYS;
  const pool = await drawPurchases(run, cut, []);
  const [models, bestSellers] = [[recommendationsOf(run, pool, cut)], bestSellersOf(pool, cut)];
  const parts = await run.workers.onEach((worker, index) =>
    worker.scoreRecommendations(index, cut, models, limit, bestSellers),
  );
  const hits = noHits();
  for (const part of parts)
    for (const name of Object.keys(hits) as (keyof Hits)[]) hits[name] += part[name];
  const precision = (count: number): number => count / (hits.customers * limit || 1);
  return {
    cut: formatDay(cut),
    asOf: formatDay(today),
    limit,
    customers: hits.customers,
    again: { shoal: precision(hits.again), mostFrequent: precision(hits.mostFrequent) },
    new: { shoal: precision(hits.new), bestSellers: precision(hits.bestSellers) },
  };
}
