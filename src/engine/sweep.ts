import type { AudienceStats } from '../audiences/tally.js';
import { hashText } from '../base/hashing.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Models } from '../models/model.js';
import type { CustomerRow } from '../state/customer.js';
import { compactLog, JOURNEYS, StepLog, unpackLog } from '../state/journey-rows.js';
import { forgetExpired, secondOf } from '../state/marks.js';
import { HASHES } from '../store/row-store.js';
import type { AudienceUpdater } from './audience-updater.js';
import type { HistoryLoad } from './history-load.js';
import type { Labeller, Trigger } from './labeller.js';
import { type Labelled, type Outputs, publishRecords } from './outputs.js';
import type { PartitionState } from './partition-state.js';
import type { Sampler } from './sampler.js';
import type { SweepStats } from './sweep-stats.js';

const SLICE_CUSTOMERS = 256;

const log = new StepLog();

/** The parts of a partition that a sweep works on. */
export interface Swept {
  settings: Settings;
  state: PartitionState;
  models: Models;
  load: HistoryLoad;
  audiences: AudienceUpdater;
}

export interface SweepPlan {
  /** Without them it labels nobody, and only samples. */
  stats: SweepStats | undefined;
  sampler: Sampler | undefined;
  /** Publish every record, because the day, a forecast or the scores have changed. */
  republishes: boolean;
  /** Ask every audience of everyone. A sweep that only counts again need ask of those whom it relabels. */
  reviews: boolean;
  audienceStats: AudienceStats;
}

/** One walk over a partition's customers, a slice at a time, with events taken in between. */
export class Sweep {
  #next = 0;

  constructor(
    private readonly swept: Swept,
    readonly plan: SweepPlan,
  ) {}

  get isDone(): boolean {
    return this.#next === HASHES;
  }

  /** Nothing else may change the state until this has ended. */
  async walkSlice(labeller: Labeller, outputs: Outputs, wallTime: number): Promise<void> {
    const { state, settings, models, load, audiences } = this.swept;
    const { stats, sampler, republishes, reviews, audienceStats } = this.plan;
    const turn = audiences.turnAt(labeller.now, wallTime, outputs);
    const second = secondOf(wallTime);
    const news: Labelled[] = [];
    this.#next = await state.scan(this.#next, SLICE_CUSTOMERS, (customer) => {
      const subject = labeller.subjectOf(customer);
      if (!stats) {
        sampler?.offer(customer, subject, labeller.now);
        return;
      }
      const trigger = load.holds(customer.cold.hash) ? 'load' : 'sweep';
      const isRelabelled = labeller.labelCustomer(customer, subject, trigger, stats);
      const hasForgotten = forgetExpired(customer, second);
      const isReshaped = this.#walkJourneys(customer, labeller, trigger);
      const hasRetired = audiences.retire(customer, turn);
      const hasMoved =
        (reviews || isRelabelled) && audiences.update(customer, subject, turn, 'sweep');
      audienceStats.add(customer.memberships, turn.time);
      sampler?.offer(customer, subject, labeller.now);
      // With neither a purchase nor a profile, there is nothing in a record that could change.
      const { orders, orderRows, attributes } = customer;
      const hasAged = republishes && orders.size + orderRows.size + attributes.length > 0;
      const hasNews = isRelabelled || trigger === 'load';
      if (hasNews || hasAged) news.push({ customer, subject, hasOnlyAged: !hasNews });
      if (isRelabelled || hasForgotten || isReshaped || hasRetired || hasMoved)
        state.save(customer);
      else customer.cold.save();
    });
    load.onLabelled(this.#next);
    for (const customer of publishRecords(news, labeller.now, models, settings, outputs))
      state.save(customer);
  }

  /**
   * A journey is deleted only when no step that is still let in could join it, so deleting it
   * changes no result. Returns whether the hot row has changed.
   */
  #walkJourneys(customer: CustomerRow, labeller: Labeller, trigger: Trigger): boolean {
    const { cold, journeys, stepPages, oldestStep } = customer;
    if (stepPages + journeys.pages === 0) return false;
    const { size, pages } = journeys;
    const idleMs = this.swept.settings.journeyIdleMs;
    const overBefore = (this.swept.state.progress.newest ?? 0) - 2 * idleMs;
    const isLogDue = stepPages > 0 && (labeller.labelsJourneys || oldestStep < overBefore - idleMs);
    if (isLogDue && labeller.labelsJourneys) unpackLog(customer, idleMs);
    else if (isLogDue) compactLog(customer, log, idleMs, overBefore);
    // Steps in the log may have gone on with a journey that looks over.
    if (customer.stepPages === 0) JOURNEYS.drop(cold, journeys, ({ last }) => last < overBefore);
    for (const journey of JOURNEYS.all(cold, journeys)) {
      if (journey.last < labeller.now.time - idleMs) continue;
      if (labeller.labelJourney(journey, trigger, this.plan.stats))
        JOURNEYS.change(cold, journeys, hashText(journey.itemId));
    }
    return isLogDue || size !== journeys.size || pages !== journeys.pages;
  }
}
