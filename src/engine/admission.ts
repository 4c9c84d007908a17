import type { ProductLookup } from '../customers/cold-rows.js';
import type { Verdict } from '../customers/sales/record-sale.js';
import { type Event, UNDATED } from '../events/event.js';
import { ABSENT, type EventBatch, NEVER, typeCodeOf } from '../events/event-batch.js';
import { refuseFuture } from '../events/limits.js';
import { refusePlaceholders } from '../events/placeholder-ids.js';
import type { Rates } from '../events/rates.js';
import type { Refusal } from '../events/refusal.js';
import { linesPassing } from '../models/definitions/event-filter.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Progress } from './progress.js';

/**
 * The outcome of an event. `erased` means that it predates its customer's erasure. `passed on`
 * means that it was forwarded, and is counted at its final destination.
 */
export const OUTCOMES = [
  'applied',
  'anonymous',
  'filtered',
  'duplicate',
  'erased',
  'refused',
  'passed on',
] as const;
export const [APPLIED, ANONYMOUS, FILTERED, DUPLICATE, ERASED, REFUSED, PASSED_ON] =
  OUTCOMES.keys();

const [ERASE, ORDER, MERGE, PRODUCT] = (['erase', 'order', 'merge', 'product'] as const).map(
  typeCodeOf,
);

/** The outcomes of a batch's events. */
export interface Verdicts {
  /** For each event, an index into `OUTCOMES`. */
  outcomes: Uint8Array;
  refusals: Map<number, Refusal>;
  /**
   * How many steps arrived too late to join a journey. Their events still count everywhere else.
   */
  lateSteps: number;
  /** How many order versions were ignored because their order id belongs to purchases. */
  ignoredOrders: number;
  /**
   * How many orders began to count toward a customer's frequency, and how many stopped counting.
   */
  sales: { added: number; removed: number };
  /**
   * The events to forward to other partitions. They must be delivered exactly once and in this
   * order, so that a duplicate event cannot overtake the handover that carries its id. A number is
   * the index of an event in the batch, whose `customers` and `merge` have been rewritten. An
   * object is a new step of a merge.
   */
  passedOn: (number | Event)[];
}

export const eventsPassedOn = (batch: EventBatch, { passedOn }: Verdicts): Event[] =>
  passedOn.map((each) => (typeof each === 'number' ? batch.event(each) : each));

type EventSpan = Pick<Progress, 'newest' | 'oldest' | 'tradingDays'>;

/**
 * Whether an event advances the stream clock. Erasures, merges and products do not: they are dated
 * when they are requested, so they say nothing about how far a replay has progressed.
 */
export const movesClock = (time: number, typeCode: number): boolean =>
  time !== UNDATED && typeCode !== ERASE && typeCode !== MERGE && typeCode !== PRODUCT;

/** Whether an event lacks a customer. A product event never has one, and is not anonymous. */
export const isAnonymous = (batch: EventBatch, event: number): boolean =>
  batch.customers[event] === ABSENT && batch.types[event] !== PRODUCT;

/** The stateless checks: returns a refusal if the event is invalid regardless of its customer. */
export function refuseAtOnce(
  batch: EventBatch,
  event: number,
  rates: Rates | undefined,
  wallTime: number,
): Refusal | undefined {
  const time = batch.times[event];
  const savedAt = batch.savedTimes[event];
  const merge = batch.mergeOf(event);
  const isOrder = batch.types[event] === ORDER;
  return (
    refuseFuture(time, wallTime) ??
    (merge?.step === 'find'
      ? refusePlaceholders(batch.textAt(batch.customers[event]) as string, merge.previousId)
      : undefined) ??
    // A version dated in the future would supersede every real one.
    (isOrder ? refuseFuture(batch.updateTimes[event], wallTime, 'updatedAt') : undefined) ??
    (savedAt === NEVER ? undefined : refuseFuture(savedAt, wallTime, 'exportedAt')) ??
    (batch.currencies[event] === ABSENT ? undefined : rates?.refuse(batch, event))
  );
}

/**
 * The first pass over a batch, which reads no customer state. It refuses and filters events, finds
 * their days and the batch's time span, and converts amounts to the base currency in place.
 */
export class Admission implements Verdicts {
  readonly outcomes: Uint8Array;
  readonly refusals = new Map<number, Refusal>();
  lateSteps = 0;
  ignoredOrders = 0;
  readonly sales = { added: 0, removed: 0 };
  readonly passedOn: Verdicts['passedOn'] = [];
  /** The indexes of the product events. */
  readonly products: number[] = [];
  readonly days: Int32Array;
  /** 1 for an event that is more than `journeys.idleDays` older than the newest event before it. */
  readonly isLate: Uint8Array;
  /** For each line, 1 if it passes `events.filter`. Undefined if there is no filter. */
  readonly lines: Uint8Array | undefined;
  /** The verdict on each imported sale, by event index. */
  readonly imported = new Map<number, Verdict>();
  /** The partition's span of event times, including this batch. */
  readonly span: EventSpan;
  /** The newest time among the batch's live events. History moves the clock only when its load ends. */
  readonly newestLive: number | undefined;

  constructor(
    batch: EventBatch,
    settings: Settings,
    catalog: ProductLookup,
    readonly rates: Rates | undefined,
    before: EventSpan,
    wallTime: number,
    /**
     * Events more than a day ahead of this time are refused. It differs from `wallTime` in a
     * replay, whose wall clock is set to the past.
     */
    realTime: number,
  ) {
    const { calendar, eventFilter, journeyIdleMs } = settings;
    const { count, times } = batch;
    const outcomes = new Uint8Array(count);
    this.outcomes = outcomes;
    this.days = new Int32Array(count);
    this.isLate = new Uint8Array(count);
    let newest = before.newest ?? UNDATED;
    let newestDay = calendar.dayOf(newest);
    let { oldest, tradingDays } = before;
    let newestLive = UNDATED;
    for (let event = 0; event < count; event++) {
      const time = times[event];
      const refusal = refuseAtOnce(batch, event, rates, realTime);
      if (refusal) {
        this.refuse(event, refusal);
        continue;
      }
      if (batch.currencies[event] !== ABSENT) rates?.convert(batch, event);
      // Duplicates advance the clock too. Otherwise the date would depend on which copy came first.
      const isOnClock = movesClock(time, batch.types[event]);
      this.days[event] = calendar.dayOf(time);
      if (isOnClock && (oldest === null || time < oldest)) oldest = time;
      if (isOnClock && time > newestLive && batch.history[event] === 0) newestLive = time;
      if (isOnClock && time > newest) {
        newest = Math.max(newest, Math.min(time, wallTime));
        if (this.days[event] > newestDay) tradingDays++;
        newestDay = this.days[event];
      }
      if (time < newest - journeyIdleMs) this.isLate[event] = 1;
      if (batch.types[event] === PRODUCT) this.products.push(event);
      if (isAnonymous(batch, event)) outcomes[event] = ANONYMOUS;
    }
    this.span = { newest: newest === UNDATED ? null : newest, oldest, tradingDays };
    this.newestLive = newestLive === UNDATED ? undefined : newestLive;
    this.lines = eventFilter && linesPassing(batch, this.days, eventFilter, catalog);
    // An order version is applied even if no line passes, because it must replace the previous one.
    for (let event = 0; this.lines && event < count; event++)
      if (
        outcomes[event] === APPLIED &&
        batch.types[event] !== ORDER &&
        !hasLine(batch, event, this.lines)
      )
        outcomes[event] = FILTERED;
  }

  /** How many live events were applied or passed on. */
  countTaken({ history }: EventBatch): number {
    const { outcomes } = this;
    let count = 0;
    for (let event = 0; event < outcomes.length; event++)
      if (history[event] === 0 && (outcomes[event] === APPLIED || outcomes[event] === PASSED_ON))
        count++;
    return count;
  }

  inBase(amount: number, currency: string | undefined): number {
    return this.rates?.inBase(amount, currency) ?? amount;
  }

  refuse(event: number, refusal: Refusal): void {
    this.outcomes[event] = REFUSED;
    this.refusals.set(event, refusal);
  }
}

function hasLine(batch: EventBatch, event: number, mask: Uint8Array): boolean {
  for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++)
    if (mask[line] === 1) return true;
  return batch.lineStarts[event] === batch.lineStarts[event + 1];
}
