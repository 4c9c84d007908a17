import type { Customer, CustomerRow } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';
import { journeysOf } from '../customers/journeys/journey-rows.js';
import type { Event, MergeStep } from '../events/event.js';
import { ENDS_HISTORY, EventBatch } from '../events/event-batch.js';
import { Refusal } from '../events/refusal.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Models } from '../models/model.js';
import type { Recommendations } from '../products/recommendations/recommender.js';
import { ActivityCounter } from './activity.js';
import { Admission, eventsPassedOn, type Verdicts } from './admission.js';
import { AudienceUpdater } from './audience-updater.js';
import { BaseCurrency } from './base-currency.js';
import { BatchPublisher } from './batch-publisher.js';
import { BatchFold } from './fold-batch.js';
import { MergeFold } from './fold-merge.js';
import type { Folded } from './folded.js';
import { type Groups, groupByCustomer, runsOf } from './group-by-customer.js';
import { HistoryLoad, type LoadNews } from './history-load.js';
import { Imports } from './imports.js';
import { Labeller } from './labeller.js';
import type { Outputs } from './outputs.js';
import type { PartitionState } from './partition-state.js';
import { PurchaseSchedule } from './purchase-schedule.js';
import { recommendationsOf } from './recommendations.js';
import {
  type CustomerRecord,
  dayFor,
  type Reasons,
  reasonsOf,
  recordOf,
  standingOf,
} from './records.js';
import type { Moment } from './stream-clock.js';
import { SLICE_CUSTOMERS, type Swept } from './sweep.js';
import { type SweepResult, SweepSchedule } from './sweep-schedule.js';
import { Undos } from './undo.js';
import { type InputKind, Watermark } from './watermark.js';

/**
 * Each stage runs for this many customers before the next begins, to keep its code in the CPU
 * cache.
 */
const STAGE_CUSTOMERS = 64;

const ignore = (): void => undefined;
const NO_OUTPUTS: Outputs = { tombstone: ignore, transition: ignore, expense: ignore };

const isSilentStep = (merge: MergeStep | undefined): boolean =>
  merge?.isUpgrade === true && merge.step !== 'find';

export interface PartitionOptions {
  index: number;
  /** How many partitions the deployment has. */
  count: number;
  settings: Settings;
  state: PartitionState;
  models: Models;
  /** Defaults to the audiences in the config. */
  audiences?: readonly Audience[];
  /** Whether an id belongs to this partition. By default every id does. */
  isLocal?(id: string): boolean;
  /** By default `single`. */
  input?: InputKind;
}

/**
 * The engine for one partition of the customers, shared by all three runtimes. A runtime passes it
 * batches of events, calls `sweep` between batches, and commits its state together with its
 * outputs.
 */
export class Partition {
  readonly settings: Settings;
  readonly state: PartitionState;
  readonly load: HistoryLoad;
  readonly audiences: AudienceUpdater;
  readonly watermark: Watermark;
  readonly currency: BaseCurrency;
  readonly imports: Imports;
  readonly undos: Undos;
  readonly #input: InputKind;
  /** This partition's index, and the deployment's number of partitions. */
  readonly share: { index: number; count: number };
  readonly #isLocal: (id: string) => boolean;
  readonly #activity: ActivityCounter;
  readonly models: Models;
  readonly #parts: Swept;
  readonly #schedule: SweepSchedule;

  constructor(options: PartitionOptions, wallTime: number) {
    const { index, count, settings, state, models, isLocal, input = 'single' } = options;
    this.state = state;
    this.share = { index, count };
    this.#isLocal = isLocal ?? (() => true);
    this.settings = settings;
    this.models = models;
    this.#activity = new ActivityCounter(state.progress.tradingDays);
    this.watermark = new Watermark(state.progress, settings.calendar, input, wallTime);
    this.#input = input;
    this.currency = new BaseCurrency(state.progress, settings);
    this.load = new HistoryLoad(state.progress, models, settings.historyIdleMs, wallTime);
    this.audiences = new AudienceUpdater(settings, state, models, wallTime);
    this.audiences.configure(options.audiences ?? settings.audiences);
    const { load, audiences, watermark } = this;
    this.#parts = { settings, state, models, load, audiences, watermark };
    const purchases = input === 'file' ? undefined : new PurchaseSchedule(count);
    this.#schedule = new SweepSchedule(index, count, this.#parts, purchases);
    this.imports = new Imports(state.rows);
    this.undos = new Undos(this.#parts, this.imports);
  }

  /** The partition's current time. Until an event has had a date, this is the wall clock. */
  now(wallTime: number): Moment {
    return this.watermark.read(wallTime);
  }

  /** Call this between batches. It advances a load of history, and starts or ends a gap's hold. */
  advance(news: LoadNews, hasBacklog: boolean, wallTime: number): void {
    const { load, watermark } = this;
    load.advance(news, hasBacklog, wallTime);
    this.audiences.advance(hasBacklog || load.status.phase === 'folding', wallTime);
    const { endTime } = load;
    if (endTime !== undefined) watermark.observe(endTime, wallTime);
    watermark.review(wallTime);
  }

  /** Applies a batch. Without `outputs` it only folds, and leaves labelling to a later sweep. */
  apply(batch: EventBatch, wallTime: number, outputs?: Outputs): Verdicts {
    const { state } = this;
    const { progress } = state;
    // 1. Run the stateless checks on each event, and advance the clock.
    if (this.#input === 'single') this.currency.adopt(this.currency.candidateIn(batch));
    const { settings, imports } = this;
    const { newest } = progress;
    // A run on files has checked the times of its rows already, against the real clock.
    const realTime = this.#input === 'file' ? Number.POSITIVE_INFINITY : wallTime;
    const admission = new Admission(
      batch,
      settings,
      state.catalog,
      this.currency.rates,
      progress,
      wallTime,
      realTime,
    );
    Object.assign(progress, admission.span);
    if (admission.newestLive !== undefined) this.watermark.observe(admission.newestLive, wallTime);
    for (const event of admission.products) this.#foldProduct(batch, event, admission, outputs);
    if (outputs && batch.attributes.size > 0)
      this.audiences.attributeNames.noteBatch(batch, admission.outcomes, wallTime);
    const labeller = this.#labeller(wallTime, outputs);
    const publisher = outputs && new BatchPublisher(this.#parts, labeller, outputs, wallTime);
    const labelsJourneys = outputs !== undefined && labeller.labelsJourneys;
    const hasAudiences = outputs !== undefined && this.audiences.all.length > 0;
    const merges = new MergeFold(batch, admission, state, this.#isLocal, hasAudiences);
    merges.routeOrders();
    const fold = new BatchFold(
      batch,
      admission,
      { state, settings, imports, merges, labelsJourneys, newest },
      wallTime,
    );
    for (const run of runsOf(batch) ?? [undefined]) {
      const isHistoric = batch.history[run?.[0] ?? 0] > 0;
      const foldEvents = (events: number[] | undefined): void =>
        this.#foldGroups(
          groupByCustomer(batch, admission.outcomes, events),
          fold,
          events && isSilentStep(batch.mergeOf(events[0]))
            ? this.#silentPublisher(wallTime, outputs)
            : publisher,
          isHistoric,
          wallTime,
        );
      foldEvents(run);
      // 5. Fold the events that aliases redirected, and take the next steps of merges.
      while (merges.redirected.length > 0) foldEvents(merges.redirected.splice(0));
      for (const step of merges.steps.splice(0))
        admission.passedOn.push(...this.#take(step, wallTime, outputs, admission.sales));
    }
    imports.count(batch, admission);
    if (outputs && endsHistory(batch)) this.load.noteEvents(0, true, wallTime);
    this.#schedule.noteEvents(admission.countTaken(batch));
    return admission;
  }

  record(customer: Customer, wallTime: number): CustomerRecord {
    const now = this.now(wallTime);
    const asOf = { ...now, day: dayFor(customer, now, this.settings) };
    return recordOf(standingOf(customer, asOf, this.models, this.settings));
  }

  reasons(customer: Customer, wallTime: number): Reasons {
    return reasonsOf(
      customer,
      dayFor(customer, this.now(wallTime), this.settings),
      this.models,
      this.settings,
    );
  }

  recommendations(customer: CustomerRow, limit: number, wallTime: number): Recommendations {
    const day = dayFor(customer, this.now(wallTime), this.settings);
    return recommendationsOf(customer, day, limit, this.models);
  }

  openJourneys(customer: CustomerRow, wallTime: number): Journey[] {
    const idleMs = this.settings.journeyIdleMs;
    const { time } = this.now(wallTime);
    return journeysOf(customer, idleMs, time - idleMs);
  }

  /**
   * Updates some of the customers who may have entered or left an audience because time has passed.
   */
  fireTimers(wallTime: number, outputs: Outputs): void {
    if (!this.hasDueTimers(wallTime)) return;
    const turn = this.audiences.turnAt(this.#labeller(wallTime, outputs).now, wallTime, outputs);
    this.#schedule.noteChanges(this.audiences.fireTimers(turn));
  }

  /** No timer fires during the refit after a bulk load, because a full sweep follows the refit. */
  hasDueTimers(wallTime: number): boolean {
    return (
      !this.load.isRefitting && this.audiences.hasDueTimers(this.now(wallTime).watermark, wallTime)
    );
  }

  isSweepDue(wallTime: number): boolean {
    return this.undos.isDue || this.#schedule.isDue(this.now(wallTime), wallTime);
  }

  get isSweepAwaited(): boolean {
    return this.undos.isDue || this.#schedule.isAwaited;
  }

  /**
   * Runs the next slice of an undo if one is due, or else of the sweep. Returns the sweep's result
   * after its last slice.
   */
  async sweep(
    wallTime: number,
    outputs: Outputs,
    customers = SLICE_CUSTOMERS,
  ): Promise<SweepResult | undefined> {
    const labeller = this.#labeller(wallTime, outputs);
    if (this.undos.isDue) {
      for (const step of await this.undos.walkSlice(labeller, outputs, wallTime))
        for (const left of this.#take(step, wallTime, outputs)) outputs.passOn?.(left);
      return undefined;
    }
    await this.#schedule
      .current(labeller.now, wallTime)
      .walkSlice(labeller, outputs, wallTime, customers);
    const result = this.#schedule.finish(labeller.now, wallTime);
    if (result?.samples.length)
      this.#activity.stamp(result.samples, this.state.progress.tradingDays, labeller.now.day);
    return result;
  }

  #foldProduct(
    batch: EventBatch,
    event: number,
    admission: Admission,
    outputs: Outputs | undefined,
  ): void {
    const product = this.state.storeProduct(batch, event);
    if (product instanceof Refusal) admission.refuse(event, product);
    else if (product) outputs?.product?.(product);
  }

  #foldGroups(
    { firsts, hashes, next }: Groups,
    fold: BatchFold,
    publisher: BatchPublisher | undefined,
    isHistoric: boolean,
    wallTime: number,
  ): void {
    const onFound =
      publisher &&
      ((folded: Folded, customer: CustomerRow) => publisher.prepare(folded, customer, isHistoric));
    for (let at = 0; at < firsts.length; at += STAGE_CUSTOMERS) {
      // 2. Unpack each customer's row, and fold all their events into it.
      const group = firsts.slice(at, at + STAGE_CUSTOMERS);
      this.state.rows.expect(hashes, at, at + group.length);
      const all = group.map((first) => fold.foldCustomer(first, next, onFound));
      // 3. Label them, publish their records and update their audiences. For historic events, only
      //    mark them as held.
      if (!isHistoric) publisher?.publish(all);
      else if (publisher) {
        const newlyHeld = publisher.hold(all);
        if (all.some(({ hasApplied }) => hasApplied))
          this.load.noteEvents(newlyHeld, false, wallTime);
      }
      // 4. Pack the rows that have changed.
      for (const { customer, isChanged } of all) {
        if (customer && (isChanged || customer.isRecomputed)) this.state.save(customer);
        else customer?.cold.save();
      }
    }
  }

  /**
   * Applies a merge step as far as this partition can. Returns the steps to forward to other
   * partitions, and adds the changes in order counts to `sales`.
   */
  #take(
    step: Event,
    wallTime: number,
    outputs: Outputs | undefined,
    sales = { added: 0, removed: 0 },
  ): Event[] {
    if (!this.#isLocal(step.customerId as string)) return [step];
    const batch = EventBatch.of([step]);
    const verdicts = this.apply(batch, wallTime, outputs);
    sales.added += verdicts.sales.added;
    sales.removed += verdicts.sales.removed;
    return eventsPassedOn(batch, verdicts);
  }

  /** For an upgrade's merges: updates labels, records and memberships without announcing them, so that no later sweep does either. */
  #silentPublisher(wallTime: number, outputs = NO_OUTPUTS): BatchPublisher {
    const { sweptDay } = this.state.progress;
    const labeller = new Labeller(this.settings, this.models, this.now(wallTime), sweptDay);
    return new BatchPublisher(this.#parts, labeller, outputs, wallTime, true);
  }

  #labeller(wallTime: number, outputs: Outputs | undefined): Labeller {
    const { progress } = this.state;
    const now = this.now(wallTime);
    return new Labeller(this.settings, this.models, now, progress.sweptDay, (transition) => {
      transition.id = `${this.share.index}-${++progress.transitions}`;
      this.#activity.add(transition, now.day);
      outputs?.transition(transition);
    });
  }
}

/** Whether the batch's last historic event has `endsHistory`. */
const endsHistory = ({ history, count }: EventBatch): boolean =>
  history.subarray(0, count).findLast((mark) => mark > 0) === ENDS_HISTORY;
