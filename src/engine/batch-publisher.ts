import type { Turn } from '../audiences/membership.js';
import type { CustomerRow } from '../customers/customer.js';
import { formatTime } from '../events/calendar.js';
import { expenseCaseOf, expenseOf } from '../forecast/expense-forecast.js';
import { expenseModelOf } from '../forecast/predictions.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { Folded } from './folded.js';
import type { Labeller, Trigger } from './labeller.js';
import { type Labelled, type Outputs, publishRecords } from './outputs.js';
import { reviewJourneys } from './review-journeys.js';
import type { Swept } from './sweep.js';

/**
 * Labels the customers that a batch has changed, publishes their records and updates their
 * audiences.
 */
export class BatchPublisher {
  readonly #turn: Turn;

  constructor(
    private readonly parts: Swept,
    private readonly labeller: Labeller,
    private readonly outputs: Outputs,
    wallTime: number,
    /** If true, nobody enters an audience, and exits are not announced. */
    private readonly isSilent = false,
  ) {
    this.#turn = parts.audiences.turnAt(labeller.now, wallTime, outputs);
    if (isSilent) this.#turn.announce = () => undefined;
  }

  /** Called for each stored customer before their events are folded. */
  prepare(folded: Folded, customer: CustomerRow, isHistoric: boolean): void {
    const isReleased = customer.isHeld && !isHistoric;
    if (isReleased) {
      // A live event releases a held customer. First announce the load's changes as historic, so
      // that only the event's own changes are announced as live.
      const { labeller } = this;
      const { settings, state } = this.parts;
      labeller.labelCustomer(customer, labeller.subjectOf(customer), 'load');
      const span = { newest: state.progress.newest, idleMs: settings.journeyIdleMs };
      reviewJourneys(customer, labeller, 'load', span);
      customer.isHeld = false;
      folded.hasNews = folded.isChanged = true;
    }
    if (this.parts.audiences.noteExisting(customer, this.#turn, isReleased))
      folded.isChanged = true;
  }

  /** Labels and publishes the customers that live events have changed. */
  publish(all: readonly Folded[]): void {
    const { labeller, outputs } = this;
    const { audiences, models, settings } = this.parts;
    const labelled: Labelled[] = [];
    for (const folded of all) {
      const { customer, hasNews, isValued, journeys } = folded;
      this.#announceRemoval(folded, 'event');
      if (!customer) continue;
      if (hasNews) {
        const subject = labeller.subjectOf(customer);
        labeller.labelCustomer(customer, subject, 'event');
        labelled.push({ customer, subject });
        if (isValued) this.#testExpense(subject);
      }
      if (journeys) for (const journey of journeys) labeller.labelJourney(journey, 'event');
      if (!hasNews && audiences.readsJourneys)
        folded.isChanged =
          audiences.update(customer, labeller.subjectOf(customer), this.#turn, 'news') ||
          folded.isChanged;
    }
    publishRecords(labelled, labeller.now, models, settings, outputs);
    for (const { customer, subject } of labelled) {
      audiences.update(customer, subject, this.#turn, this.isSilent ? 'silent' : 'news');
      audiences.sync.onChanged(customer, this.#turn.wallTime);
    }
  }

  /**
   * Marks the customers that historic events have changed as held, to be announced when the load
   * ends. Returns how many were not held before.
   */
  hold(all: readonly Folded[]): number {
    let newlyHeld = 0;
    for (const folded of all) {
      this.#announceRemoval(folded, 'load');
      const { customer, hasApplied } = folded;
      if (!customer || !hasApplied) continue;
      if (this.parts.audiences.enforceConsent(customer, this.#turn)) folded.isChanged = true;
      this.parts.audiences.sync.onChanged(customer, this.#turn.wallTime);
      if (customer.isHeld) continue;
      customer.isHeld = folded.isChanged = true;
      newlyHeld++;
    }
    return newlyHeld;
  }

  /** Announces that an id was erased, or has become an alias. */
  #announceRemoval({ id, deleted, wasErased, merged }: Folded, trigger: Trigger): void {
    const { labeller, outputs } = this;
    const { audiences, settings } = this.parts;
    const { time, wallTime } = this.#turn;
    if (merged) {
      const openFrom = labeller.now.time - settings.journeyIdleMs;
      for (const member of merged.members)
        if (!('itemId' in member) || member.last >= openFrom)
          labeller.release(member, merged.into, trigger);
      outputs.merged?.(id, merged.into);
      audiences.sync.removeTraits(id, wallTime);
    }
    if (deleted) audiences.release(deleted, this.#turn, wasErased ? 'erased' : 'merged');
    if (wasErased) {
      audiences.sync.erase({ customerId: id, time: formatTime(time), wallTime });
      outputs.tombstone(id);
    }
  }

  /**
   * Reports the expense model's prediction beside the true value. The learner sees that value only
   * after a later sweep, so this is an out-of-sample test.
   */
  #testExpense(subject: CustomerSubject): void {
    const { models, settings } = this.parts;
    const model = expenseModelOf(models, settings);
    const found = model && expenseCaseOf(settings.expense, subject);
    if (model && found?.target !== undefined)
      this.outputs.expense(found.target, expenseOf(model, found));
  }
}
