// `shoal undo`: a pass over a partition's customers that removes from their logs the sales of an
// import, or of a source within a time range. It runs one slice at a time between batches, and
// resumes after a restart.
import type { Turn } from '../audiences/membership.js';
import type { Prospect } from '../audiences/prospect.js';
import { isTrialOf, toParts } from '../audiences/trial.js';
import { otherIdsOf } from '../customers/aliases.js';
import type { CustomerRow } from '../customers/customer.js';
import { forget } from '../customers/journeys/event-ids.js';
import { rebuildJourneys } from '../customers/journeys/journey-rows.js';
import { netOf } from '../customers/ledger.js';
import type { Trial } from '../customers/membership.js';
import type { Rows } from '../customers/row-key.js';
import { rewriteLog } from '../customers/sales/rewrite-log.js';
import type { Sale } from '../customers/sales/sale.js';
import type { Event } from '../events/event.js';
import { isImport } from '../events/origin.js';
import { anyReadsJourneys } from '../models/definitions/audience.js';
import { getJson } from '../store/json-rows.js';
import { HASHES } from '../store/row-store.js';
import type { Imports } from './imports.js';
import { Labeller } from './labeller.js';
import { forgettingSteps } from './order-owners.js';
import { type Outputs, publishRecords } from './outputs.js';
import { PROGRESS_KEY, type Progress } from './progress.js';
import type { Swept } from './sweep.js';

export interface UndoRequest {
  /** An idempotency key: repeating a request with the same id starts nothing new. */
  id: string;
  origins: string[];
  /** The time range of the sales: `from` is inclusive, and `to` is exclusive. */
  from: number;
  to: number;
  isDryRun: boolean;
}

export interface UndoCounts {
  customers: number;
  /** How many log entries are removed. An entry that another import also sent is kept. */
  sales: number;
  /** The total decrease in the customers' `monetary`, in ten-thousandths. */
  money: number;
}

export interface Undo extends UndoRequest {
  /** The hash of the next customer. */
  next: number;
  counts: UndoCounts;
}

const SLICE_CUSTOMERS = 64;
const KEPT_UNDOS = 8;

/** A store that discards writes, for temporary customers in dry runs and what-if checks. */
const NO_ROWS: Rows = { get: () => undefined, put: () => undefined };

const isOver = ({ next }: Undo): boolean => next === HASHES;

export class Undos {
  constructor(
    private readonly parts: Swept,
    private readonly imports: Imports,
  ) {}

  get isDue(): boolean {
    return !this.parts.state.progress.undos.every(isOver);
  }

  /** Starts the undo if it is new. Returns its counts once it has finished and been committed. */
  request(request: UndoRequest): UndoCounts | undefined {
    const { progress, rows } = this.parts.state;
    const isAsked = ({ id }: Undo): boolean => id === request.id;
    if (!progress.undos.some(isAsked)) {
      const counts = { customers: 0, sales: 0, money: 0 };
      const kept = progress.undos.filter(
        (each, i, all) => !isOver(each) || i >= all.length - KEPT_UNDOS,
      );
      progress.undos = [...kept, { ...request, next: 0, counts }];
    }
    const committed = getJson<Progress>(rows.committed, PROGRESS_KEY)?.undos?.find(isAsked);
    return committed && isOver(committed) ? committed.counts : undefined;
  }

  /**
   * Undoes the next slice. Returns steps that delete order owner records, for the caller to apply.
   */
  async walkSlice(labeller: Labeller, outputs: Outputs, wallTime: number): Promise<Event[]> {
    const { state, load, audiences } = this.parts;
    const undo = state.progress.undos.find((each) => !isOver(each)) as Undo;
    if (undo.next === 0 && !undo.isDryRun)
      for (const origin of undo.origins.filter(isImport)) this.imports.markUndone(origin);
    const turn = audiences.turnAt(labeller.now, wallTime, outputs);
    const steps: Event[] = [];
    undo.next = await state.scan(undo.next, SLICE_CUSTOMERS, (customer) => {
      const all = customer.sales.all();
      const left = all.map((sale) => without(undo, sale));
      if (left.every((sale, i) => sale === all[i])) return;
      const removed = all.filter((_, i) => left[i].origins.length === 0);
      const kept = left.filter(({ origins }) => origins.length > 0);
      const net = netOf(customer);
      const after = undo.isDryRun ? state.create(customer.id, NO_ROWS) : customer;
      rewriteLog(after, kept);
      undo.counts.customers += Number(removed.length > 0);
      undo.counts.sales += removed.filter(({ isReplaced }) => !isReplaced).length;
      undo.counts.money += net - netOf(after);
      if (undo.isDryRun) return;
      if (removed.length === 0) return state.save(customer);
      const ids = [customer.id, ...otherIdsOf(customer)];
      const keys = removed
        .map(({ orderKey }) => orderKey)
        .filter((key) => !kept.some(({ orderKey }) => orderKey === key));
      for (const step of forgettingSteps(keys, ids, wallTime)) steps.push(step);
      for (const { id } of removed) if (id) forget(customer, id);
      this.#reviewTrials(customer, kept, removed);
      // Treat the undo as a load of history, so that the models are refitted if enough customers
      // change.
      load.noteEvents(Number(!customer.isHeld), false, wallTime);
      this.#announce(customer, labeller, outputs, turn);
    });
    if (isOver(undo) && !undo.isDryRun && undo.counts.customers > 0)
      load.noteEvents(0, true, wallTime);
    return steps;
  }

  /** Drops each trial whose entry would not have happened without the undone sales. */
  #reviewTrials(customer: CustomerRow, kept: readonly Sale[], removed: readonly Sale[]): void {
    for (const own of customer.memberships) {
      const audience = this.parts.audiences.roster.named(own.audience);
      if (!audience) continue;
      own.trials = own.trials.filter((trial) => {
        if (!removed.some(({ time }) => time <= trial.since)) return true;
        const prospect = this.#prospectAt(trial, customer, kept);
        trial.expected = toParts(prospect.expectedSpendIn(trial.days));
        // The condition cannot be re-evaluated if it has changed since, or if it reads journeys,
        // which are not kept for long. The trial then stays.
        const canAsk = isTrialOf(audience, trial) && !anyReadsJourneys([audience]);
        return !canAsk || prospect.matches(audience);
      });
    }
  }

  /** Reconstructs the customer at the start of a trial, from only these sales. */
  #prospectAt({ since, day }: Trial, customer: CustomerRow, sales: readonly Sale[]): Prospect {
    const { state, settings, models, audiences } = this.parts;
    const past = state.create(customer.id, NO_ROWS);
    past.attributes = customer.attributes;
    rewriteLog(
      past,
      sales.filter(({ time }) => time <= since),
    );
    const then = { time: since, watermark: since, day, isDated: true };
    const labeller = new Labeller(settings, models, then);
    labeller.labelCustomer(past, labeller.subjectOf(past), 'event');
    return audiences.prospectOf(past, then);
  }

  #announce(customer: CustomerRow, labeller: Labeller, outputs: Outputs, turn: Turn): void {
    const { state, settings, models, audiences } = this.parts;
    const idleMs = settings.journeyIdleMs;
    if (customer.journeys.pages > 0)
      for (const ended of rebuildJourneys(
        customer,
        idleMs,
        (state.progress.newest ?? 0) - 2 * idleMs,
      ))
        labeller.labelJourney(ended, 'event');
    if (isBlank(customer)) {
      labeller.release(customer, undefined, 'event');
      outputs.removed?.(customer.id);
      audiences.sync.removeTraits(customer.id, turn.wallTime);
      state.delete(customer);
      state.progress.customers--;
      return;
    }
    const subject = labeller.subjectOf(customer);
    labeller.labelCustomer(customer, subject, customer.isHeld ? 'load' : 'event');
    publishRecords([{ customer, subject }], labeller.now, models, settings, outputs);
    audiences.update(customer, subject, turn, 'silent');
    customer.isHeld = true;
    state.save(customer);
  }
}

/** The sale without the undone origins. Returns the same object if the undo does not affect it. */
function without({ origins, from, to }: Undo, sale: Sale): Sale {
  if (sale.time < from || sale.time >= to) return sale;
  const left = sale.origins.filter((origin) => !origins.includes(origin));
  return left.length < sale.origins.length ? { ...sale, origins: left } : sale;
}

/**
 * Whether a customer has no data left. One who has entered an audience is kept for the cooldown.
 */
const isBlank = (customer: CustomerRow): boolean =>
  customer.sales.isEmpty &&
  customer.attributes.length + customer.removedAttributes.length + customer.otherIds === 0 &&
  customer.stepPages + customer.journeys.size + customer.droppedEntries === 0 &&
  customer.memberships.every(({ enteredAt }) => enteredAt === null);
