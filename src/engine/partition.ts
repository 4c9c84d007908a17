import type { Event } from '../events/event.js';
import { refuseFuture } from '../events/limits.js';
import type { Refusal } from '../events/refusal.js';
import { filterEvent } from '../models/definitions/event-filter.js';
import type { Settings } from '../models/definitions/settings.js';
import { CustomerSubject } from '../models/definitions/subject.js';
import { bringsTarget, expenseCaseOf, expenseOf } from '../models/forecast/expense-forecast.js';
import type { Models } from '../models/model.js';
import { type Customer, newCustomer } from '../state/customer.js';
import { hasSeen, remember } from '../state/event-ids.js';
import { refuseGrowth } from '../state/fold.js';
import { behaviorOf, foldStep, type Journey, newJourney } from '../state/journey.js';
import { erase, erasureTime } from './erasure.js';
import { foldIntoScopes } from './fold-scopes.js';
import { Labeller } from './labeller.js';
import { Outbox } from './outbox.js';
import {
  type CustomerRecord,
  expenseModelOf,
  type Reasons,
  reasonsOf,
  recordOf,
} from './records.js';
import type { State } from './state.js';
import { type Moment, StreamClock } from './stream-clock.js';
import { type SweepResult, SweepSchedule } from './sweep-schedule.js';

/** What became of an event that was not refused. `erased`: it predates its customer's erasure. */
export type Outcome = 'applied' | 'anonymous' | 'filtered' | 'duplicate' | 'erased';

export interface Dossier {
  record(): CustomerRecord;
  reasons(): Reasons;
}

export interface PartitionOptions {
  index: number;
  /** How many partitions the deployment has. */
  count: number;
  settings: Settings;
  state: State;
  models: Models;
}

/**
 * The engine for one share of the customers. A runtime drives it in rounds: at most one slice of
 * the sweep, then events, then `settle`, then a commit of the state together with the outbox.
 */
export class Partition {
  readonly #index: number;
  readonly #settings: Settings;
  readonly #state: State;
  readonly #models: Models;
  readonly #clock: StreamClock;
  readonly #schedule: SweepSchedule;
  readonly #touchedCustomers = new Map<string, Customer>();
  readonly #touchedJourneys = new Set<Journey>();
  /** Those of them whose true expense has just arrived. */
  readonly #valued = new Set<string>();
  #outbox = new Outbox();

  constructor({ index, count, settings, state, models }: PartitionOptions, wallTime: number) {
    this.#index = index;
    this.#settings = settings;
    this.#state = state;
    this.#models = models;
    this.#clock = new StreamClock(state.progress.now, wallTime);
    this.#schedule = new SweepSchedule(index, count, settings, state, models);
  }

  /** Undefined until the first event. */
  now(wallTime: number): Moment | undefined {
    const time = this.#clock.read(wallTime);
    return time === null ? undefined : { time, day: this.#settings.calendar.dayOf(time) };
  }

  /** Catches up with the other partitions' clock. */
  shareClock(time: number, wallTime: number): void {
    this.#clock.observe(time, wallTime);
  }

  async apply(events: readonly Event[], wallTime: number): Promise<(Outcome | Refusal)[]> {
    const outcomes: (Outcome | Refusal)[] = [];
    for (const event of events) {
      const outcome = refuseFuture(event, wallTime) ?? this.#apply(event, wallTime);
      // Only an erasure waits for the store.
      outcomes.push(outcome instanceof Promise ? await outcome : outcome);
    }
    return outcomes;
  }

  /** Labels all that events have touched, and hands over what is to be published. */
  settle(wallTime: number): Outbox {
    const now = this.now(wallTime);
    if (now) {
      const labeller = this.#labeller(now);
      for (const customer of this.#touchedCustomers.values()) labeller.label(customer, true);
      for (const journey of this.#touchedJourneys) labeller.label(journey, true);
      this.#measureExpenses(now.day);
      this.#state.progress.now = now.time;
    }
    this.#touchedCustomers.clear();
    this.#touchedJourneys.clear();
    this.#valued.clear();
    const outbox = this.#outbox;
    this.#outbox = new Outbox();
    return outbox;
  }

  record(customer: Customer, today: number): CustomerRecord {
    return recordOf(customer, today, this.#models, this.#settings);
  }

  /** What can be said of a customer as last committed, whatever the round under way has done. */
  lookUp(customerId: string, wallTime: number): Dossier | undefined {
    const customer = this.#state.customers.getCommitted(customerId, '');
    const today = this.now(wallTime)?.day;
    if (!customer || today === undefined) return undefined;
    return {
      record: () => this.record(customer, today),
      reasons: () => reasonsOf(customer, today, this.#models, this.#settings),
    };
  }

  isSweepDue(wallTime: number): boolean {
    const now = this.now(wallTime);
    return now !== undefined && this.#schedule.isDue(now.day, wallTime);
  }

  get isSweepingNewDay(): boolean {
    return this.#schedule.isOnNewDay;
  }

  /** Reads the sweep's next slice. The function returned walks it; the last gives the result. */
  async readSlice(wallTime: number): Promise<() => SweepResult | undefined> {
    const now = this.now(wallTime);
    if (!now) return () => undefined;
    const walk = await this.#schedule.current(now.day, wallTime).readSlice();
    return () => {
      walk({
        labeller: this.#labeller(now),
        outbox: this.#outbox,
        today: now.day,
        idleBefore: now.time - this.#settings.journeyIdleMs,
        wallTime,
      });
      return this.#schedule.finish(now.time, wallTime);
    };
  }

  /** The learner sees these values only after a later sweep, so this is a fair test of the model. */
  #measureExpenses(today: number): void {
    const { expense, promotions } = this.#settings;
    const model = expenseModelOf(this.#models, this.#settings);
    for (const id of model ? this.#valued : []) {
      const customer = this.#touchedCustomers.get(id);
      const found =
        customer && expenseCaseOf(expense, new CustomerSubject(customer, { today, promotions }));
      if (model && found?.target !== undefined)
        this.#outbox.expenses.push({ actual: found.target, predicted: expenseOf(model, found) });
    }
  }

  #labeller(now: Moment): Labeller {
    const { progress } = this.#state;
    return new Labeller(this.#settings, this.#models, now, progress.sweptDay, (transition) => {
      transition.id = `${this.#index}-${++progress.transitions}`;
      this.#outbox.transitions.push(transition);
    });
  }

  #apply(sent: Event, wallTime: number): Outcome | Refusal | Promise<Outcome> {
    const { calendar, eventFilter, expense, rememberIdsMs } = this.#settings;
    const { customerId, id, time } = sent;
    const day = calendar.dayOf(time);
    const event = filterEvent(sent, day, eventFilter);
    if (customerId === undefined || !event) {
      this.#clock.observe(time, wallTime);
      return customerId === undefined ? 'anonymous' : 'filtered';
    }
    const state = this.#state;
    const known = state.customers.get(customerId, '');
    const erasedAt = known ? known.erasedAt : erasureTime(state, customerId);
    if (erasedAt !== null && time <= erasedAt) return 'erased';
    // An erasure is dated when it is asked for, so it says nothing of how far a replay has come.
    if (event.type === 'erase') return this.#erase(customerId, time);

    const customer = known ?? newCustomer(customerId, erasedAt);
    if (id !== undefined && hasSeen(customer, id, wallTime, state.eventIds)) return 'duplicate';
    const refusal = refuseGrowth(customer, event);
    if (refusal) return refusal;

    if (id !== undefined) remember(customer, id, wallTime, rememberIdsMs, state.eventIds);
    foldIntoScopes(customer, event, day, state.orders, this.#settings);
    if (expense && bringsTarget(expense, event)) {
      this.#valued.add(customerId);
      if (!expense.isObserved) customer.profileNumber = ++state.progress.profiles;
    }
    this.#foldJourneys(customerId, event, this.#clock.observe(time, wallTime));

    const isBrowsing = event.type === 'view' || event.type === 'favorite' || event.type === 'cart';
    if (!known) state.progress.customers++;
    if (!known || !isBrowsing || id !== undefined) state.customers.set(customerId, '', customer);
    if (!known || !isBrowsing) {
      this.#touchedCustomers.set(customerId, customer);
      this.#outbox.customers.set(customerId, customer);
    }
    this.#schedule.noteEvent();
    return 'applied';
  }

  #foldJourneys(customerId: string, { type, time, lines }: Event, now: number): void {
    const { journeys } = this.#state;
    const idleMs = this.#settings.journeyIdleMs;
    for (const line of lines) {
      const behavior = behaviorOf(type, line);
      if (behavior === undefined || line.itemId === undefined) continue;
      const held = journeys.get(customerId, line.itemId);
      // The sweep may not have reached a journey that is over; the outcome must not depend on it.
      const open = held && time - held.last <= idleMs ? held : undefined;
      const isTooLate = time < (open?.first ?? now) - idleMs;
      if (isTooLate) continue;
      if (held && !open) this.#touchedJourneys.delete(held);
      const journey = open ?? newJourney(customerId, line.itemId, time);
      foldStep(journey, behavior, time, line);
      journeys.set(customerId, line.itemId, journey);
      this.#touchedJourneys.add(journey);
    }
  }

  async #erase(customerId: string, time: number): Promise<Outcome> {
    await erase(this.#state, customerId, time);
    this.#touchedCustomers.delete(customerId);
    for (const journey of this.#touchedJourneys) {
      if (journey.customerId === customerId) this.#touchedJourneys.delete(journey);
    }
    this.#outbox.customers.delete(customerId);
    this.#outbox.erased.add(customerId);
    this.#schedule.noteEvent();
    return 'applied';
  }
}
