import type { CustomerRow } from '../../customers/customer.js';
import { Labeller } from '../../engine/labeller.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { isIncluded } from '../../models/definitions/observe.js';
import { type Models, RECOMMENDATIONS, SIGNATURES } from '../../models/model.js';
import { type Hits, noHits, scoreCustomer } from '../../products/recommendations/backtest.js';
import { PurchaseSampler } from '../../products/recommendations/purchase-sample.js';
import { Recommender, type Suggested } from '../../products/recommendations/recommender.js';
import { CsvBytes } from '../../report/results/csv-writer.js';
import type { TableBlock } from '../../report/results/result-tables.js';
import { HASHES } from '../../store/row-store.js';
import type { FilePartition } from './file-partition.js';

const BLOCK_CUSTOMERS = 512;
const SAMPLE_SLICE_CUSTOMERS = 64;

/** Gives a function that labels a customer, or returns false if the config's filter or limits leave them out. */
function admitter(
  { settings }: FilePartition,
  models: Models,
  day: number,
): (customer: CustomerRow) => boolean {
  const time = day * MS_PER_DAY;
  const labeller = new Labeller(settings, models, { time, watermark: time, day, isDated: true });
  return (customer) => {
    const subject = labeller.subjectOf(customer);
    if (!isIncluded(settings, subject)) return false;
    labeller.labelCustomer(customer, subject, 'sweep');
    return true;
  };
}

/** Samples the customers with the smallest hashes, as they were on one day. */
export async function samplePurchases(
  partition: FilePartition,
  models: Models,
  day: number,
  most: ConstructorParameters<typeof PurchaseSampler>[1],
): Promise<Uint8Array> {
  const sampler = new PurchaseSampler(day, most);
  const admit = admitter(partition, models, day);
  for (let from = 0; from < HASHES && !sampler.isFull; await partition.makeRoom()) {
    const slice: CustomerRow[] = [];
    from = await partition.state.scan(from, SAMPLE_SLICE_CUSTOMERS, (each) => slice.push(each));
    // The order within a slice depends on which rows are in memory, and no result may.
    for (const customer of slice.sort((a, b) => a.cold.hash - b.cold.hash))
      if (admit(customer)) sampler.offer(customer);
  }
  return sampler.finish();
}

/** Recommends to a partition's customers, as they were on one day. */
export class RecommendationSweep {
  readonly #admit: (customer: CustomerRow) => boolean;
  #ids: string[] | undefined;

  constructor(
    private readonly partition: FilePartition,
    private readonly models: Models,
    private readonly day: number,
    private readonly limit: number,
  ) {
    this.#admit = admitter(partition, models, day);
  }

  /** The next rows of recommendations.csv, in the order of the ids. Undefined after the last. */
  async nextBlock(): Promise<TableBlock | undefined> {
    const { state } = this.partition;
    this.#ids ??= (await state.ids()).sort();
    const ids = this.#ids.splice(0, BLOCK_CUSTOMERS);
    if (ids.length === 0) return undefined;
    const csv = new CsvBytes();
    const ends = ids.map((id) => {
      const customer = state.find(id) as CustomerRow;
      const lists = this.#admit(customer) ? Object.entries(this.#suggest(customer)) : [];
      for (const [kind, itemIds] of lists)
        for (const [i, itemId] of itemIds.entries()) csv.write([id, kind, i + 1, itemId]);
      return csv.length;
    });
    await this.partition.makeRoom();
    const customers = { bytes: new Uint8Array(csv.take()), ends };
    return { ids, audiences: [], customers, journeys: { bytes: new Uint8Array(0), ends: [] } };
  }

  /** Scores the recommendations against what was bought in the horizon after the day. */
  async score(bestSellers: ReadonlyMap<string, number>): Promise<Hits> {
    const hits = noHits();
    const trial = { cut: this.day, limit: this.limit, bestSellers };
    await this.partition.visit((customer) => {
      if (this.#admit(customer))
        scoreCustomer(hits, customer, trial, () => this.#suggest(customer));
    });
    return hits;
  }

  #suggest(customer: CustomerRow): Suggested {
    const { models, day, limit } = this;
    const recommender = Recommender.of(models.get(RECOMMENDATIONS)?.recommendations);
    return recommender.recommend(customer, day, limit, models.get(SIGNATURES)?.signatures);
  }
}
