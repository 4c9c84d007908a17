// Keeps the destinations in sync with each customer's segments, predictions, address and consent.

import { mayContact } from '../audiences/obstacles.js';
import type { Erasure } from '../audiences/outbox/erasure.js';
import { openLine, queueProfile } from '../audiences/outbox/lines.js';
import { type SentProfile, sentOf, type Traits } from '../audiences/outbox/rows.js';
import type { Outbox } from '../audiences/outbox.js';
import { addressOf } from '../customers/address.js';
import { otherIdsOf } from '../customers/aliases.js';
import type { CustomerRow } from '../customers/customer.js';
import type { Rows } from '../customers/row-key.js';
import { predictionsOf } from '../forecast/predictions.js';
import type { Destination } from '../models/definitions/destination.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { Models } from '../models/model.js';
import { AMOUNT_SHARE, CHANCE_STEP } from './record-change.js';

const BUY_PROBABILITY = 'buy_probability';
/**
 * The smallest change of an amount that is sent. Without it, a lapsed customer's forecast would be
 * sent each time it lost a cent.
 */
const MIN_AMOUNT_STEP = 0.5;

function hasMoved(key: string, before: Traits[string], now: Traits[string] | undefined): boolean {
  if (typeof before !== 'number' || typeof now !== 'number') return before !== now;
  const step =
    key === BUY_PROBABILITY
      ? CHANCE_STEP / 1_000
      : Math.max(MIN_AMOUNT_STEP, AMOUNT_SHARE * Math.abs(before));
  return Math.abs(now - before) > step;
}

/**
 * `before` is the last profile that was queued, so that small changes accumulate until they are
 * sent.
 */
function hasChanged(before: SentProfile | undefined, now: SentProfile | undefined): boolean {
  if (!before || !now) return before !== now;
  return (
    before.address !== now.address ||
    // A merge removes the merged id's traits, possibly at this same address, so resend the profile.
    before.otherIds !== now.otherIds ||
    Object.keys(before.traits).length !== Object.keys(now.traits).length ||
    Object.entries(before.traits).some(([key, value]) => hasMoved(key, value, now.traits[key]))
  );
}

export class DestinationSync {
  /**
   * Whether any destination wants traits. If none does, and no message is waiting, events cost
   * nothing here.
   */
  readonly #isWanted: boolean;
  readonly #destinations: Destination[];
  /**
   * The customers whose traits the next sweep compares. Deferring that work keeps it within the
   * sweep's CPU budget. The set is not stored, because the first sweep after a start compares
   * everyone.
   */
  readonly #changed = new Set<string>();

  constructor(
    private readonly settings: Settings,
    private readonly models: Models,
    private readonly rows: Rows,
    private readonly outbox: Outbox,
  ) {
    this.#destinations = settings.destinations.filter(({ needsAddress }) => needsAddress);
    this.#isWanted = this.#destinations.some(
      ({ segmentations, sendsPredictions }) => sendsPredictions || segmentations.length > 0,
    );
  }

  /** Call this after events have changed a customer and their memberships have been updated. */
  onChanged(customer: CustomerRow, wallTime: number): void {
    if (mayContact(customer, this.settings.contact)) {
      this.outbox.readdress(customer, wallTime);
      if (this.#isWanted) this.#changed.add(customer.id);
      return;
    }
    for (const id of [customer.id, ...otherIdsOf(customer)])
      this.outbox.withdrawEntries(id, wallTime);
    if (this.#isWanted) this.removeTraits(customer.id, wallTime);
  }

  /**
   * Call this for each customer that a sweep has labelled. `mayHaveMoved` says that time, a model
   * or the config may have changed their traits without an event.
   */
  onSwept(
    customer: CustomerRow,
    subject: CustomerSubject,
    mayHaveMoved: boolean,
    wallTime: number,
  ): void {
    if (this.#destinations.length === 0) return;
    if (!this.#changed.delete(customer.id) && !mayHaveMoved) return;
    if (this.#isWanted && mayContact(customer, this.settings.contact))
      this.#updateTraits(customer, subject, wallTime);
    else this.removeTraits(customer.id, wallTime);
  }

  /**
   * Unsets the traits of a customer who has opted out, or of an id that is no longer a customer.
   */
  removeTraits(customerId: string, wallTime: number): void {
    this.#changed.delete(customerId);
    if (this.#destinations.length > 0) this.#queue(customerId, wallTime, () => undefined);
  }

  erase(erasure: Erasure): void {
    this.#changed.delete(erasure.customerId);
    this.outbox.erase(erasure);
  }

  #updateTraits(customer: CustomerRow, subject: CustomerSubject, wallTime: number): void {
    const address = addressOf(customer);
    this.#queue(customer.id, wallTime, (destination) => {
      const traits = address ? this.#traitsOf(customer, subject, destination) : {};
      if (!address || Object.keys(traits).length === 0) return undefined;
      return { destination: destination.name, address, traits, otherIds: customer.otherIds };
    });
  }

  #traitsOf(customer: CustomerRow, subject: CustomerSubject, destination: Destination): Traits {
    const traits: Traits = {};
    for (const { segmentation, name } of customer.labels)
      if (destination.segmentations.includes(segmentation))
        traits[`segment:${segmentation}`] = name;
    if (!destination.sendsPredictions) return traits;
    const predictions = predictionsOf(customer, subject, this.models, this.settings);
    if (predictions.spend) traits.predicted_spend = predictions.spend.amount;
    if (predictions.buyProbability !== null) traits[BUY_PROBABILITY] = predictions.buyProbability;
    if (predictions.expense !== null) traits.predicted_expense = predictions.expense;
    return traits;
  }

  #queue(
    customerId: string,
    wallTime: number,
    profileFor: (destination: Destination) => SentProfile | undefined,
  ): void {
    const { profiles } = sentOf(this.rows, customerId);
    for (const destination of this.#destinations) {
      const isOwn = (each: SentProfile): boolean => each.destination === destination.name;
      const [before, now] = [profiles.find(isOwn), profileFor(destination)];
      if (!hasChanged(before, now)) continue;
      this.outbox.edit(customerId, (waiting, sent) => {
        const line = openLine(waiting.profiles, destination.name, wallTime);
        if (before) queueProfile(line, before.address, before.traits, {});
        if (now) queueProfile(line, now.address, {}, now.traits);
        sent.profiles = sent.profiles.filter((each) => !isOwn(each)).concat(now ?? []);
      });
    }
  }
}
