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

/** What becomes of an event. `erased`: it predates its customer's erasure. One that is passed on counts where it ends. */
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

/** What became of the events of a batch. */
export interface Verdicts {
  /** By event, an index of `OUTCOMES`. */
  outcomes: Uint8Array;
  refusals: Map<number, Refusal>;
  /** Steps that came too late for any journey. Their events count for all else. */
  lateSteps: number;
  /** Versions of orders whose id belongs to purchases. */
  ignoredOrders: number;
  /** Orders that began to count in a customer's frequency, and orders that ceased to. */
  sales: { added: number; removed: number };
  /**
   * What is for other partitions, to be delivered once and in this order: a retry must not overtake
   * the handover that holds its id. A number is an event of the batch whose `customers` and `merge`
   * have been rewritten, and the rest are new steps of merges.
   */
  passedOn: (number | Event)[];
}

export const eventsPassedOn = (batch: EventBatch, { passedOn }: Verdicts): Event[] =>
  passedOn.map((each) => (typeof each === 'number' ? batch.event(each) : each));

type EventSpan = Pick<Progress, 'newest' | 'oldest' | 'tradingDays'>;

/** An erasure, a merge or a product is dated when it is asked for, so it says nothing of how far a replay has come. */
export const movesClock = (time: number, typeCode: number): boolean =>
  time !== UNDATED && typeCode !== ERASE && typeCode !== MERGE && typeCode !== PRODUCT;

/** A product has no customer, and yet counts. */
export const isAnonymous = (batch: EventBatch, event: number): boolean =>
  batch.customers[event] === ABSENT && batch.types[event] !== PRODUCT;

/** Why an event is refused whatever its customer's state, if it is. */
export function refuseAtOnce(
  batch: EventBatch,
  event: number,
  rates: Rates | undefined,
  wallTime: number,
): Refusal | undefined {
  const [time, savedAt, merge] = [
    batch.times[event],
    batch.savedTimes[event],
    batch.mergeOf(event),
  ];
  const isOrder = batch.types[event] === ORDER;
  return (
    refuseFuture(time, wallTime) ??
    (merge?.step === 'find'
      ? refusePlaceholders(batch.textAt(batch.customers[event]) as string, merge.previousId)
      : undefined) ??
    // A version from the future would outrank every true one.
    (isOrder ? refuseFuture(batch.updateTimes[event], wallTime, 'updatedAt') : undefined) ??
    (savedAt === NEVER ? undefined : refuseFuture(savedAt, wallTime, 'exportedAt')) ??
    (batch.currencies[event] === ABSENT ? undefined : rates?.refuse(batch, event))
  );
}

/** All that can be said of a batch without looking at any customer. It turns the amounts into the base currency. */
export class Admission implements Verdicts {
  readonly outcomes: Uint8Array;
  readonly refusals = new Map<number, Refusal>();
  lateSteps = 0;
  ignoredOrders = 0;
  readonly sales = { added: 0, removed: 0 };
  readonly passedOn: Verdicts['passedOn'] = [];
  /** The product events, which have no customer. */
  readonly products: number[] = [];
  readonly days: Int32Array;
  /** 1 for an event that came more than `journeys.idleDays` behind the newest before it. */
  readonly isLate: Uint8Array;
  /** By line, 1 for those that pass `events.filter`. Undefined if there is none. */
  readonly lines: Uint8Array | undefined;
  /** By event, what became of the sales of imports. */
  readonly imported = new Map<number, Verdict>();
  /** With this batch. */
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
    /** The time that no event may be a day ahead of. A replay's wall clock is set to the past. */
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
      // Even a repeat moves the clock, or today would depend on which of two came first.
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
    // A version of an order that is filtered out still replaces the one before it.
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
