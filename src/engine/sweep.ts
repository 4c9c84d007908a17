import type { AudienceStats } from '../audiences/tally.js';
import type { CustomerRow } from '../customers/customer.js';
import { forgetExpired, secondOf } from '../customers/journeys/event-ids.js';
import { sumOldSales } from '../customers/sales/rewrite-log.js';
import { isIncluded } from '../models/definitions/observe.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Models } from '../models/model.js';
import type { PurchaseSampler } from '../products/recommendations/purchase-sample.js';
import { HASHES } from '../store/row-store.js';
import type { AudienceUpdater } from './audience-updater.js';
import { addCustomer } from './customer-totals.js';
import type { HistoryLoad } from './history-load.js';
import type { Labeller } from './labeller.js';
import { MismatchCounter } from './mismatch-counter.js';
import { type Labelled, type Outputs, publishRecords } from './outputs.js';
import type { PartitionState } from './partition-state.js';
import { NOTHING_PUBLISHED } from './progress.js';
import { reviewJourneys } from './review-journeys.js';
import type { Sampler } from './sampler.js';
import type { SweepStats } from './sweep-stats.js';
import type { Watermark } from './watermark.js';

export const SLICE_CUSTOMERS = 256;
/**
 * While a sweep samples purchases, a slice is scanned `STEP_CUSTOMERS` at a time, and ends early
 * once it has read `SLICE_LINES` lines per customer of a full slice.
 */
const [STEP_CUSTOMERS, SLICE_LINES] = [8, 32];

/** The parts of a partition that a sweep works on. */
export interface Swept {
  settings: Settings;
  state: PartitionState;
  models: Models;
  load: HistoryLoad;
  audiences: AudienceUpdater;
  watermark: Watermark;
}

export interface SweepPlan {
  /** If undefined, the sweep labels nobody, and only samples. */
  stats: SweepStats | undefined;
  sampler: Sampler | undefined;
  purchases: PurchaseSampler | undefined;
  /** Publish every record, because the day, a forecast or the scores have changed. */
  republishes: boolean;
  /**
   * Evaluate every audience for every customer. Otherwise only relabelled customers are evaluated.
   */
  reviews: boolean;
  audienceStats: AudienceStats;
  /** The number of the load of history whose held customers it releases, if any. */
  releases: number | undefined;
  /** Whether it ends a bulk load, whose refit may move anyone. Every move is then historic. */
  isHistoric: boolean;
}

/** One pass over a partition's customers, a slice at a time, with events applied between slices. */
export class Sweep {
  readonly mismatches: MismatchCounter;
  #next = 0;

  constructor(
    private readonly swept: Swept,
    readonly plan: SweepPlan,
  ) {
    this.mismatches = new MismatchCounter(swept.settings, swept.audiences.all);
  }

  get isDone(): boolean {
    return this.#next === HASHES;
  }

  /** Sweeps one slice. Nothing else may change the state until the returned promise resolves. */
  async walkSlice(
    labeller: Labeller,
    outputs: Outputs,
    wallTime: number,
    customers: number,
  ): Promise<void> {
    const { state, settings, models, load, audiences } = this.swept;
    const { stats, sampler, purchases, republishes, reviews, audienceStats, isHistoric } =
      this.plan;
    // If the load has continued since the sweep began, its customers stay held.
    const releases = this.plan.releases === load.status.number;
    const span = { newest: state.progress.newest, idleMs: settings.journeyIdleMs };
    const turn = audiences.turnAt(labeller.now, wallTime, outputs);
    const second = secondOf(wallTime);
    const keptFrom = settings.keepSalesDays && labeller.now.day - settings.keepSalesDays;
    const publishesAll = state.progress.published === NOTHING_PUBLISHED;
    const news: Labelled[] = [];
    const sample = (customer: CustomerRow, subject: Labelled['subject']): void => {
      sampler?.offer(customer, subject, labeller.now);
      if (purchases?.isFull === false && isIncluded(settings, subject)) purchases.offer(customer);
    };
    await this.#scan(customers, (customer) => {
      const subject = labeller.subjectOf(customer);
      if (!stats) {
        sample(customer, subject);
        return;
      }
      addCustomer(stats.totals, subject.totals());
      const wasHeld = customer.isHeld;
      if (wasHeld && !releases) {
        labeller.countCustomer(customer, subject, stats);
        if (audiences.noteExisting(customer, turn)) state.save(customer);
        audienceStats.add(customer, turn);
        return;
      }
      customer.isHeld = false;
      const trigger = wasHeld || isHistoric ? 'load' : 'sweep';
      const isRelabelled = labeller.labelCustomer(customer, subject, trigger, stats);
      const hasSummed = keptFrom !== undefined && sumOldSales(customer, keptFrom);
      const hasForgotten = forgetExpired(customer, second) || hasSummed;
      const isReshaped = reviewJourneys(customer, labeller, trigger, span, stats);
      audiences.attributeNames.noteCustomer(customer);
      const isTidied = audiences.tidy(customer, turn);
      const hasMoved =
        (reviews || isRelabelled) && audiences.update(customer, subject, turn, trigger);
      audiences.sync.onSwept(customer, subject, reviews || isRelabelled || wasHeld, wallTime);
      this.mismatches.add(subject, () => audiences.prospectOf(customer, turn, subject));
      audienceStats.add(customer, turn);
      sample(customer, subject);
      // With neither a purchase nor a profile, there is nothing in a record that could change.
      const hasAged = republishes && (!customer.sales.isEmpty || customer.attributes.length > 0);
      const hasNews = isRelabelled || wasHeld;
      const mustPublish = hasNews || publishesAll;
      if (mustPublish || hasAged) news.push({ customer, subject, hasOnlyAged: !mustPublish });
      if (hasNews || customer.isRecomputed || hasForgotten || isReshaped || isTidied || hasMoved)
        state.save(customer);
      else customer.cold.save();
    });
    for (const customer of publishRecords(news, labeller.now, models, settings, outputs))
      state.save(customer);
  }

  async #scan(customers: number, visit: (customer: CustomerRow) => void): Promise<void> {
    const { state } = this.swept;
    const { purchases } = this.plan;
    if (!purchases || purchases.isFull) {
      this.#next = await state.scan(this.#next, customers, visit);
      return;
    }
    const end = state.endOfSlice(this.#next, customers);
    for (
      const most = purchases.cost + SLICE_LINES * customers;
      this.#next < end && purchases.cost < most;
    )
      this.#next = await state.scan(this.#next, STEP_CUSTOMERS, visit);
  }
}
