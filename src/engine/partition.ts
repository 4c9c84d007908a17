import type { Turn } from '../audiences/membership.js';
import type { Event } from '../events/event.js';
import { EventBatch } from '../events/event-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import { expenseCaseOf, expenseOf } from '../models/forecast/expense-forecast.js';
import { expenseModelOf } from '../models/forecast/predictions.js';
import type { Models } from '../models/model.js';
import type { Customer, CustomerRow } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import { journeysOf } from '../state/journey-rows.js';
import { ActivityCounter } from './activity.js';
import { Admission, eventsPassedOn, type Verdicts } from './admission.js';
import { AudienceUpdater } from './audience-updater.js';
import { BatchFold, type Folded } from './fold-batch.js';
import { MergeFold } from './fold-merge.js';
import { type Groups, groupByCustomer, isTangled, runsOf } from './group-by-customer.js';
import { HistoryLoad } from './history-load.js';
import { Labeller } from './labeller.js';
import { type Labelled, type Outputs, publishRecords } from './outputs.js';
import type { PartitionState } from './partition-state.js';
import { type CustomerRecord, type Reasons, reasonsOf, recordOf, standingOf } from './records.js';
import { type Moment, StreamClock } from './stream-clock.js';
import { type SweepResult, SweepSchedule } from './sweep-schedule.js';

/** So many go through a stage before the next begins, which keeps its code in the CPU's cache. */
const STAGE_CUSTOMERS = 64;

export interface PartitionOptions {
  index: number;
  /** How many partitions the deployment has. */
  count: number;
  settings: Settings;
  state: PartitionState;
  models: Models;
  /** Whether an id is this partition's. By default every id is. */
  isLocal?(id: string): boolean;
}

/** What is made of the customers that one batch has touched. */
interface Publishing {
  labeller: Labeller;
  outputs: Outputs;
  turn: Turn;
}

/**
 * The engine for one share of the customers, on files, embedded and on Kafka alike. A runtime hands
 * it batches of events and turns for the sweep, and commits its state together with its outputs.
 */
export class Partition {
  readonly settings: Settings;
  readonly state: PartitionState;
  readonly load: HistoryLoad;
  readonly audiences: AudienceUpdater;
  readonly #index: number;
  readonly #isLocal: (id: string) => boolean;
  readonly #activity: ActivityCounter;
  readonly #models: Models;
  readonly #clock: StreamClock;
  readonly #schedule: SweepSchedule;

  constructor(
    { index, count, settings, state, models, isLocal }: PartitionOptions,
    wallTime: number,
  ) {
    this.state = state;
    this.#index = index;
    this.#isLocal = isLocal ?? (() => true);
    this.settings = settings;
    this.#models = models;
    this.#activity = new ActivityCounter(state.progress.tradingDays);
    this.#clock = new StreamClock(state.progress.now, wallTime);
    this.load = new HistoryLoad(state.progress.load, models, settings.historyIdleMs, wallTime);
    this.audiences = new AudienceUpdater(index, settings, state, models);
    const { load, audiences } = this;
    this.#schedule = new SweepSchedule(index, count, { settings, state, models, load, audiences });
  }

  /** Until an event with a date has come, it is the wall clock's. */
  now(wallTime: number): Moment {
    const time = this.#clock.read(wallTime);
    const day = this.settings.calendar.dayOf(time ?? wallTime);
    return { time: time ?? wallTime, day, isDated: time !== null };
  }

  /** Catches up with the other partitions' clock. */
  shareClock(time: number, wallTime: number): void {
    this.#clock.observe(time, wallTime);
  }

  /** Without outputs it only folds, and leaves labels for a later sweep. */
  apply(batch: EventBatch, wallTime: number, outputs?: Outputs): Verdicts {
    const { state } = this;
    const { progress } = state;
    // 1. Judge each event by itself, and move the clock.
    const admission = new Admission(batch, this.settings, progress, wallTime);
    Object.assign(progress, admission.span);
    if (progress.newest !== null) this.#clock.observe(progress.newest, wallTime);
    if (outputs) this.load.noteEvents(batch, wallTime);
    const labeller = this.#labeller(wallTime, outputs);
    const publishing = outputs && {
      labeller,
      outputs,
      turn: this.audiences.turnAt(labeller.now, wallTime, outputs),
    };
    const labelsJourneys = outputs !== undefined && !this.load.holdsAll && labeller.labelsJourneys;
    const settings = this.settings;
    const merges = new MergeFold(batch, admission, state, this.#isLocal, settings.journeyIdleMs);
    const fold = new BatchFold(batch, admission, state, settings, merges, labelsJourneys, wallTime);
    const groupsOf = (events: number[] | undefined): Groups =>
      groupByCustomer(batch, admission.outcomes, events);
    for (const run of isTangled(batch, progress.aliases > 0) ? runsOf(batch) : [undefined]) {
      this.#foldGroups(groupsOf(run), fold, publishing);
      // 5. Pass the events of aliases on, and take the next steps of merges.
      while (merges.redirected.length > 0)
        this.#foldGroups(groupsOf(merges.redirected.splice(0)), fold, publishing);
      for (const step of merges.steps.splice(0))
        admission.passedOn.push(...this.#take(step, wallTime, outputs));
    }
    this.#schedule.noteEvents(admission.countTaken());
    return admission;
  }

  record(customer: Customer, wallTime: number): CustomerRecord {
    return recordOf(standingOf(customer, this.now(wallTime), this.#models, this.settings));
  }

  reasons(customer: Customer, wallTime: number): Reasons {
    return reasonsOf(customer, this.now(wallTime).day, this.#models, this.settings);
  }

  openJourneys(customer: CustomerRow, wallTime: number): Journey[] {
    const idleMs = this.settings.journeyIdleMs;
    const { time } = this.now(wallTime);
    return journeysOf(customer, idleMs).filter(({ last }) => last >= time - idleMs);
  }

  /** Looks at some of those whom the mere passing of time may have brought into an audience. */
  ringTimers(wallTime: number, outputs: Outputs): void {
    if (!this.hasDueTimers(wallTime)) return;
    const turn = this.audiences.turnAt(this.#labeller(wallTime, outputs).now, wallTime, outputs);
    this.#schedule.noteChanges(this.audiences.ringTimers(turn));
  }

  /** None ring during a load of history, which ends with a look at everyone. */
  hasDueTimers(wallTime: number): boolean {
    return (
      this.load.progress.phase === 'over' && this.audiences.hasDueTimers(this.now(wallTime).time)
    );
  }

  isSweepDue(wallTime: number): boolean {
    return this.#schedule.isDue(this.now(wallTime), wallTime);
  }

  get isSweepAwaited(): boolean {
    return this.#schedule.isAwaited;
  }

  /** Walks the sweep's next slice. The last one gives its result. */
  async sweep(wallTime: number, outputs: Outputs): Promise<SweepResult | undefined> {
    const labeller = this.#labeller(wallTime, outputs);
    await this.#schedule.current(labeller.now, wallTime).walkSlice(labeller, outputs, wallTime);
    const result = this.#schedule.finish(labeller.now, wallTime);
    if (result?.samples.length)
      this.#activity.stamp(result.samples, this.state.progress.tradingDays);
    return result;
  }

  #foldGroups(
    { firsts, hashes, next }: Groups,
    fold: BatchFold,
    publishing: Publishing | undefined,
  ): void {
    const { audiences, load } = this;
    const onFound =
      publishing && !audiences.isSettled
        ? (customer: CustomerRow) =>
            !load.holds(customer.cold.hash) && audiences.noteExisting(customer, publishing.turn)
        : undefined;
    for (let at = 0; at < firsts.length; at += STAGE_CUSTOMERS) {
      // 2. Unpack each customer's row, and fold all their events into it.
      const group = firsts.slice(at, at + STAGE_CUSTOMERS);
      this.state.rows.expect(hashes, at, at + group.length);
      const all = group.map((first) => fold.foldCustomer(first, next, onFound));
      // 3. Label them and their journeys, make their records and update their audiences, unless history is loading.
      if (publishing) this.#publish(all, publishing);
      // 4. Pack the rows that have changed.
      for (const { customer, isChanged } of all) {
        if (customer && isChanged) this.state.save(customer);
        else customer?.cold.save();
      }
    }
  }

  /** Takes a step of a merge as far as this partition can. Returns those that are left for others. */
  #take(step: Event, wallTime: number, outputs: Outputs | undefined): Event[] {
    if (!this.#isLocal(step.customerId as string)) return [step];
    const batch = EventBatch.of([step]);
    return eventsPassedOn(batch, this.apply(batch, wallTime, outputs));
  }

  #publish(all: readonly Folded[], { labeller, outputs, turn }: Publishing): void {
    const { audiences } = this;
    const labelled: Labelled[] = [];
    for (const folded of all) {
      const { id, customer, deleted, wasErased, hasNews, isValued, journeys, merged } = folded;
      if (merged) this.#release(id, merged, labeller, outputs);
      if (deleted) audiences.release(deleted, turn);
      if (wasErased) {
        audiences.outbox.erase(id);
        outputs.tombstone(id);
      }
      if (!customer || this.load.holds(customer.cold.hash)) continue;
      if (hasNews) {
        const subject = labeller.subjectOf(customer);
        labeller.labelCustomer(customer, subject, 'event');
        labelled.push({ customer, subject });
        if (isValued) this.#testExpense(subject, outputs);
      }
      if (journeys) for (const journey of journeys) labeller.labelJourney(journey, 'event');
      if (!hasNews && audiences.readsJourneys)
        folded.isChanged =
          audiences.update(customer, labeller.subjectOf(customer), turn, 'news') ||
          folded.isChanged;
    }
    publishRecords(labelled, labeller.now, this.#models, this.settings, outputs);
    for (const { customer, subject } of labelled) audiences.update(customer, subject, turn, 'news');
  }

  #release(
    id: string,
    { into, members }: NonNullable<Folded['merged']>,
    labeller: Labeller,
    outputs: Outputs,
  ): void {
    const openFrom = labeller.now.time - this.settings.journeyIdleMs;
    for (const member of members)
      if (!('itemId' in member) || member.last >= openFrom)
        labeller.release(member, into, this.load.holdsAll ? 'load' : 'event');
    outputs.merged?.(id, into);
  }

  /** The learner sees this value only after a later sweep, so it is a fair test of the model. */
  #testExpense(subject: CustomerSubject, outputs: Outputs): void {
    const model = expenseModelOf(this.#models, this.settings);
    const found = model && expenseCaseOf(this.settings.expense, subject);
    if (model && found?.target !== undefined)
      outputs.expense(found.target, expenseOf(model, found));
  }

  #labeller(wallTime: number, outputs: Outputs | undefined): Labeller {
    const { progress } = this.state;
    const now = this.now(wallTime);
    progress.now = now.isDated ? now.time : null;
    return new Labeller(this.settings, this.#models, now, progress.sweptDay, (transition) => {
      transition.id = `${this.#index}-${++progress.transitions}`;
      this.#activity.add(transition);
      outputs?.transition(transition);
    });
  }
}
