import { weighEvent } from '../audiences/trial.js';
import { EVENT_TYPES, type MergeStep } from '../events/event.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../events/event-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import { bringsTarget } from '../models/forecast/expense-forecast.js';
import { otherIdsOf } from '../state/aliases.js';
import { foldProfile, hasRow } from '../state/attributes.js';
import type { CustomerRow } from '../state/customer.js';
import { scopeOf } from '../state/customer-layout.js';
import { foldPayment, isSale, refuseAttributes, refuseCategories } from '../state/fold.js';
import { type Holding, Takeover } from '../state/handover.js';
import {
  CART,
  FAVORITE,
  type Journey,
  newJourney,
  orderedStep,
  PURCHASE,
  VIEW,
} from '../state/journey.js';
import { addToJourney, journeysOf, StepLog, unpackLog } from '../state/journey-rows.js';
import { hasSaleOn } from '../state/ledger.js';
import { hasSeen, remember, secondOf } from '../state/marks.js';
import { type Admission, DUPLICATE, ERASED, hasLine, PASSED_ON } from './admission.js';
import type { MergeFold } from './fold-merge.js';
import { type OnOrdered, OrderFold } from './fold-order.js';
import type { Folded } from './folded.js';
import { NO_EVENT } from './group-by-customer.js';
import type { PartitionState } from './partition-state.js';

const [PAYMENT, REFUND, PROFILE, ERASE, ORDER] = (
  ['purchase', 'refund', 'profile', 'erase', 'order'] as const
).map(typeCodeOf);
const STEPS: Record<string, number> = {
  view: VIEW,
  favorite: FAVORITE,
  cart: CART,
  purchase: PURCHASE,
};
/** By type code, the kind of step; -1 for none. */
const STEP_KINDS = Int8Array.from(EVENT_TYPES, (type) => STEPS[type] ?? -1);

const log = new StepLog();

/** Folds the events of one batch, a customer at a time. It leaves each for the caller to save. */
export class BatchFold {
  readonly #orders: OrderFold;
  /** For the customer who is being folded. */
  #labelsSteps = false;
  readonly #now: number;
  readonly #rememberedUntil: number;
  readonly #browsingRememberedUntil: number;

  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly state: PartitionState,
    private readonly settings: Settings,
    private readonly merges: MergeFold,
    /** Whether each live step needs its journey at once, to label it. */
    private readonly labelsJourneys: boolean,
    wallTime: number,
  ) {
    this.#orders = new OrderFold(batch, admission, settings, state.progress.upgradedUpTo);
    this.#now = secondOf(wallTime);
    this.#rememberedUntil = secondOf(wallTime + settings.rememberIdsMs);
    this.#browsingRememberedUntil = secondOf(wallTime + settings.rememberBrowsingIdsMs);
  }

  /** `onFound` sees a stored customer before any event is folded. */
  foldCustomer(
    first: number,
    next: Int32Array,
    onFound?: (folded: Folded, customer: CustomerRow) => void,
  ): Folded {
    const { batch, state } = this;
    const id = batch.textAt(batch.customers[first]) as string;
    const customer = state.find(id);
    const folded: Folded = {
      id,
      customer,
      wasErased: false,
      deleted: undefined,
      hasApplied: false,
      hasNews: false,
      isChanged: false,
      isValued: false,
      journeys: undefined,
      merged: undefined,
    };
    if (customer) onFound?.(folded, customer);
    this.#labelsSteps = this.labelsJourneys && batch.history[first] === 0;
    let erasedAt = customer ? customer.erasedAt : state.erasureTime(id);
    const person = customer ? undefined : state.aliasOf(id);
    for (let event = first; event !== NO_EVENT; event = next[event]) {
      const time = batch.times[event];
      const details = batch.details.size > 0 ? batch.details.get(event) : undefined;
      const merge = details?.merge;
      // A table does not bring an erased customer back, but it does apply to one who has returned.
      const asOf = (folded.customer && details?.savedAt) ?? time;
      if (merge?.step === 'finish') this.#finishMerge(folded);
      else if (erasedAt !== null && asOf <= erasedAt && merge?.step !== 'unlink') {
        this.admission.outcomes[event] = ERASED;
        this.merges.keepOut(event, erasedAt);
      } else if (person !== undefined && this.merges.passOn(event, id, person)) continue;
      else if (batch.types[event] === ERASE) {
        erasedAt = Math.max(time, erasedAt ?? time);
        this.#erase(folded, erasedAt);
      } else if (merge) this.#merge(folded, event, merge, erasedAt);
      else this.#fold(folded, event, erasedAt, details?.savedAt);
      // The merge or the erasure that this is a step of has been counted.
      if (merge && merge.step !== 'find' && merge.step !== 'claim')
        this.admission.outcomes[event] = PASSED_ON;
    }
    log.flush();
    return folded;
  }

  #fold(folded: Folded, event: number, erasedAt: number | null, savedAt?: number): void {
    const { batch, admission, state } = this;
    const customer = folded.customer ?? state.create(folded.id);
    const [type, id] = [batch.types[event], batch.ids[event]];
    const print = id === ABSENT ? undefined : batch.printAt(id);
    const attributes = type === PROFILE ? batch.attributes.get(event) : undefined;
    const isSameRow = savedAt && folded.customer && hasRow(customer, attributes, savedAt);
    if (isSameRow || (print && hasSeen(customer, print, this.#now))) {
      admission.outcomes[event] = DUPLICATE;
      return;
    }
    const order = type === ORDER ? this.#orders.newsOf(customer, event) : undefined;
    if (type === ORDER && !order) {
      // Its id counts as seen, as it would had this version come first.
      if (print) remember(customer, print, this.#now, this.#rememberedUntil);
      folded.isChanged ||= print !== undefined;
      return;
    }
    const refusal = attributes
      ? refuseAttributes(customer, attributes)
      : refuseCategories(customer, batch, event, admission.lines);
    if (refusal) {
      admission.refuse(event, refusal);
      return;
    }

    this.#enrol(folded, customer, erasedAt);
    const isBrowsing = type !== PAYMENT && STEP_KINDS[type] >= 0;
    const until = isBrowsing ? this.#browsingRememberedUntil : this.#rememberedUntil;
    if (print) remember(customer, print, this.#now, until);
    const day = admission.days[event];
    const isFirstOfDay = (type === PAYMENT || type === ORDER) && !hasSaleOn(customer, day);
    weighEvent(customer, batch.times[event], -1);
    if (type === PROFILE) foldProfile(customer, attributes, batch.times[event], savedAt);
    else if (type === PAYMENT || type === REFUND) this.#foldPayment(customer, event);
    else if (order) this.#orders.fold(customer, event, order, this.#onOrdered(folded, customer));
    else state.progress.hasBrowsing = true;
    if (customer.orderRows.size > 0 && type === PAYMENT && batch.orders[event] !== ABSENT)
      this.#orders.yieldTo(customer, event, this.#onOrdered(folded, customer));
    weighEvent(customer, batch.times[event], 1);
    const { buyers } = state.progress;
    if (isFirstOfDay && hasSaleOn(customer, day)) buyers[day] = (buyers[day] ?? 0) + 1;
    folded.hasNews ||= type === PROFILE || type === PAYMENT || type === REFUND || type === ORDER;
    folded.isChanged ||= folded.hasNews || print !== undefined;
    const { expense } = this.settings;
    if (expense && bringsTarget(expense, type === PAYMENT || type === ORDER, attributes)) {
      folded.isValued = true;
      if (!expense.isObserved) customer.profileNumber = ++state.progress.profiles;
    }
    if (STEP_KINDS[type] >= 0) this.#foldSteps(folded, customer, event, STEP_KINDS[type]);
  }

  #enrol(folded: Folded, customer: CustomerRow, erasedAt: number | null): void {
    folded.hasApplied = true;
    if (folded.customer) return;
    customer.erasedAt = erasedAt;
    folded.customer = customer;
    folded.hasNews = folded.isChanged = true;
    this.state.progress.customers++;
  }

  #merge(folded: Folded, event: number, merge: MergeStep, erasedAt: number | null): void {
    const { id, customer } = folded;
    if (merge.step === 'find') this.merges.find(event, id, customer, merge);
    else if (merge.step === 'hand over')
      this.#takeOver(folded, merge.holdings as Holding[], erasedAt);
    else if (merge.step === 'claim' && this.merges.claim(event, id, customer, merge)) {
      const members = customer
        ? [customer, ...journeysOf(customer, this.settings.journeyIdleMs)]
        : [];
      folded.merged = { into: merge.person, members };
      this.#delete(folded);
    }
  }

  /** The person's audiences waited for the other id's hold-outs and cooldowns, and are now updated. */
  #finishMerge(folded: Folded): void {
    this.state.countPendingMerge(folded.id, -1);
    if (folded.customer) folded.hasApplied = folded.hasNews = folded.isChanged = true;
  }

  #takeOver(folded: Folded, holdings: readonly Holding[], erasedAt: number | null): void {
    const customer = folded.customer ?? this.state.create(folded.id);
    this.#enrol(folded, customer, erasedAt);
    const takeover = new Takeover(customer, this.#now, (steps) => {
      if (steps.views + steps.favorites + steps.carts > 0) this.state.progress.hasBrowsing = true;
      this.#addToJourney(folded, customer, steps);
    });
    takeover.addAll(holdings);
    const { now } = this.state.progress;
    for (const journey of folded.journeys ?? [])
      if (journey.last < (now ?? 0) - this.settings.journeyIdleMs) folded.journeys?.delete(journey);
    folded.hasNews = folded.isChanged = true;
  }

  #foldPayment(customer: CustomerRow, event: number): void {
    const { batch } = this;
    const { days, lines, scopeLines } = this.admission;
    const ordersBefore = customer.orders.size;
    foldPayment(customer.cold, customer, batch, event, days[event], lines);
    this.admission.sales.added += customer.orders.size - ordersBefore;
    for (let i = 0; i < scopeLines.length; i++) {
      if (!hasLine(batch, event, scopeLines[i])) continue;
      const scope = scopeOf(customer, this.settings.scopes[i].text);
      foldPayment(customer.cold, scope, batch, event, days[event], scopeLines[i]);
    }
  }

  #foldSteps(folded: Folded, customer: CustomerRow, event: number, kind: number): void {
    const { batch, admission } = this;
    const time = batch.times[event];
    const { stepPages, oldestStep } = customer;
    const { size } = customer.journeys;
    for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++) {
      if (batch.items[line] === ABSENT || admission.lines?.[line] === 0) continue;
      if (kind === PURCHASE && !isSale(batch, event, line)) continue;
      if (admission.isLate[event] === 1) admission.lateSteps++;
      else if (!this.#labelsSteps) log.addStep(customer, batch, line, kind, time);
      else {
        const itemId = batch.textAt(batch.items[line]) as string;
        this.#addToJourney(
          folded,
          customer,
          newJourney(customer.id, itemId, kind, time, batch.amounts[line]),
        );
      }
    }
    folded.isChanged ||=
      stepPages !== customer.stepPages ||
      oldestStep !== customer.oldestStep ||
      size !== customer.journeys.size;
  }

  #onOrdered(folded: Folded, customer: CustomerRow): OnOrdered {
    return ({ itemId, amount }, time, sign) => {
      if (this.#labelsSteps)
        this.#addToJourney(folded, customer, orderedStep(customer.id, itemId, time, amount, sign));
      else log.addOrdered(customer, itemId, time, amount, sign);
    };
  }

  #addToJourney(folded: Folded, customer: CustomerRow, step: Journey): void {
    const idleMs = this.settings.journeyIdleMs;
    if (customer.stepPages > 0) unpackLog(customer, idleMs);
    folded.journeys ??= new Set();
    folded.journeys.add(addToJourney(customer, step, idleMs));
  }

  #erase(folded: Folded, time: number): void {
    this.state.markErased(folded.id, time);
    if (folded.customer) this.merges.unlink(otherIdsOf(folded.customer), time);
    this.#delete(folded);
    folded.wasErased = true;
  }

  #delete(folded: Folded): void {
    log.flush();
    if (folded.customer) {
      folded.deleted ??= folded.customer;
      this.state.delete(folded.customer);
      this.state.progress.customers--;
    }
    Object.assign(folded, { customer: undefined, isValued: false, journeys: undefined });
  }
}
