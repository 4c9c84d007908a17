import { hashText } from '../base/hashing.js';
import type { Customer } from '../state/customer.js';
import { forgetExpired } from '../state/event-ids.js';
import type { Journey } from '../state/journey.js';
import type { Labeller } from './labeller.js';
import type { Outbox } from './outbox.js';
import type { Row, State, Table } from './state.js';
import type { SweepStats } from './sweep-stats.js';

const SLICE_ROWS = 256;

/** What holds while one slice is walked. */
export interface Surroundings {
  labeller: Labeller;
  outbox: Outbox;
  today: number;
  /** Journeys last touched before this stream time are closed. */
  idleBefore: number;
  wallTime: number;
}

export interface SweepPlan {
  stats: SweepStats;
  /** Publish every record, because the day, a forecast or the scores have changed. */
  republishes: boolean;
  purgesIds: boolean;
}

type Walk = (around: Surroundings) => void;
type Stage = () => Promise<Walk>;

/** One walk over a partition's rows, a slice at a time, with events taken in between. */
export class Sweep {
  readonly #stages: Stage[];

  constructor(
    private readonly state: State,
    private readonly plan: SweepPlan,
  ) {
    this.#stages = [
      this.#stage(state.customers, this.#visitCustomer),
      this.#stage(state.journeys, this.#visitJourney),
    ];
    if (plan.purgesIds) this.#stages.push(this.#stage(state.eventIds, this.#visitEventId));
  }

  get isDone(): boolean {
    return this.#stages.length === 0;
  }

  /** Reads the next slice, which must be walked before anything else changes the state. */
  readSlice(): Promise<Walk> {
    return this.#stages[0]();
  }

  #stage<Value>(
    table: Table<Value>,
    visit: (row: Row<Value>, around: Surroundings) => void,
  ): Stage {
    let after: string | undefined;
    return async () => {
      const { rows, next } = await table.slice(after, SLICE_ROWS);
      return (around) => {
        for (const row of rows) visit.call(this, row, around);
        after = next;
        if (next === undefined) this.#stages.shift();
      };
    };
  }

  #visitCustomer({ customerId, value: customer }: Row<Customer>, around: Surroundings): void {
    const { stats, republishes } = this.plan;
    const hash = hashText(customerId);
    stats.offerToForecasts(hash, customer, around.today);
    const relabelled = around.labeller.label(customer, false, stats.witness(customerId, hash));
    if (forgetExpired(customer, around.wallTime) || relabelled)
      this.state.customers.set(customerId, '', customer);
    // With neither a purchase nor a profile, there is nothing in a record that could change.
    const hasAged = republishes && customer.orders.length + customer.attributes.length > 0;
    if (relabelled || hasAged) around.outbox.customers.set(customerId, customer);
  }

  #visitJourney({ customerId, key, value: journey }: Row<Journey>, around: Surroundings): void {
    if (journey.last < around.idleBefore) {
      this.state.journeys.delete(customerId, key);
      return;
    }
    const witness = this.plan.stats.witness(customerId, hashText(key, hashText(customerId)));
    if (around.labeller.label(journey, false, witness)) {
      this.state.journeys.set(customerId, key, journey);
    }
  }

  #visitEventId({ customerId, key, value: until }: Row<number>, around: Surroundings): void {
    if (until <= around.wallTime) this.state.eventIds.delete(customerId, key);
  }
}
