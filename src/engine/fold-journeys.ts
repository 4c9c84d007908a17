import type { CustomerRow } from '../customers/customer.js';
import { type Journey, newJourney } from '../customers/journeys/journey.js';
import {
  addToJourney,
  hasUnpagedSteps,
  journeysOf,
  pagedJourney,
  rebuildJourneys,
  stepsOfSale,
} from '../customers/journeys/journey-rows.js';
import { STEP_LOG } from '../customers/journeys/step-log.js';
import type { Sale } from '../customers/sales/sale.js';
import { ABSENT, type EventBatch } from '../events/event-batch.js';
import type { Admission } from './admission.js';
import type { Folded } from './folded.js';

/** Adds one batch's steps to journeys, and records in `folded` the journeys that need labelling. */
export class JourneyFold {
  /**
   * Whether each step updates its journey immediately, so that the journey can be labelled.
   * Otherwise steps are only appended to the step log.
   */
  isPaged = false;
  /** A journey that ended before this time is final: no step that is still accepted can join it. */
  readonly #from: number;

  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly idleMs: number,
    /** The newest event time before this batch. */
    newest: number | null,
  ) {
    this.#from = (newest ?? 0) - 2 * idleMs;
  }

  addBrowsing(folded: Folded, customer: CustomerRow, event: number, kind: number): void {
    const { batch, admission } = this;
    const time = batch.times[event];
    const { stepPages, oldestStep, hasUnpagedSales } = customer;
    const { size } = customer.journeys;
    for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++) {
      if (batch.items[line] === ABSENT || admission.lines?.[line] === 0) continue;
      if (admission.isLate[event] === 1) admission.lateSteps++;
      else if (!this.isPaged) STEP_LOG.addStep(customer, batch, line, kind, time);
      else {
        if (hasUnpagedSteps(customer)) this.#rebuild(folded, customer, new Set());
        const itemId = batch.textAt(batch.items[line]) as string;
        const step = newJourney(customer.id, itemId, kind, time, 0);
        note(folded, addToJourney(customer, step, this.idleMs));
      }
    }
    folded.isChanged ||=
      stepPages !== customer.stepPages ||
      oldestStep !== customer.oldestStep ||
      hasUnpagedSales !== customer.hasUnpagedSales ||
      size !== customer.journeys.size;
  }

  /** Updates journeys for a sale that the log has just accepted. The sale replaces `displaced`. */
  addSale(folded: Folded, customer: CustomerRow, sale: Sale, displaced: readonly Sale[]): void {
    if (sale.isLate && displaced.length === 0) {
      this.admission.lateSteps += stepsOfSale(customer, { ...sale, isLate: false }).length;
    } else if (!this.isPaged) {
      customer.hasUnpagedSales = true;
    } else {
      const steps = stepsOfSale(customer, sale);
      const removed = displaced.flatMap((each) => stepsOfSale(customer, each));
      if (removed.length === 0 && !hasUnpagedSteps(customer))
        for (const step of steps) note(folded, addToJourney(customer, step, this.idleMs));
      else if (JSON.stringify(steps) !== JSON.stringify(removed))
        this.#rebuild(
          folded,
          customer,
          new Set([...steps, ...removed].map(({ itemId }) => itemId)),
        );
    }
  }

  /**
   * Rebuilds the journeys that are open at `time`, because a merge may have changed any of them.
   */
  addTakeover(folded: Folded, customer: CustomerRow, time: number): void {
    if (!this.isPaged) return;
    const open = journeysOf(customer, this.idleMs, time - this.idleMs);
    this.#rebuild(folded, customer, new Set(open.map(({ itemId }) => itemId)));
  }

  #rebuild(folded: Folded, customer: CustomerRow, items: ReadonlySet<string>): void {
    const ended = rebuildJourneys(customer, this.idleMs, this.#from, items);
    const changed = [...items].flatMap((itemId) => pagedJourney(customer, itemId) ?? []);
    for (const journey of [...ended, ...changed]) note(folded, journey);
  }
}

function note(folded: Folded, journey: Journey): void {
  folded.journeys ??= new Set();
  folded.journeys.add(journey);
}
