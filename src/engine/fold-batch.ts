import { otherIdsOf } from '../customers/aliases.js';
import { foldConsent, foldProfile, hasRow } from '../customers/attributes.js';
import type { CustomerRow } from '../customers/customer.js';
import { type Holding, takeOver } from '../customers/handover.js';
import { hasSeen, remember, secondOf } from '../customers/journeys/event-ids.js';
import { CART, FAVORITE, VIEW } from '../customers/journeys/journey.js';
import { JOURNEYS } from '../customers/journeys/journey-rows.js';
import { STEP_LOG } from '../customers/journeys/step-log.js';
import { refuseAttributes } from '../customers/limits.js';
import { placeAllResent } from '../customers/sales/carried.js';
import { BatchLines } from '../customers/sales/coded-line.js';
import { EVENT_TYPES, type Event, isSaleType, type MergeStep } from '../events/event.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../events/event-batch.js';
import { bringsTarget } from '../forecast/expense-forecast.js';
import type { Settings } from '../models/definitions/settings.js';
import { type Admission, DUPLICATE, ERASED, PASSED_ON } from './admission.js';
import { JourneyFold } from './fold-journeys.js';
import type { MergeFold } from './fold-merge.js';
import { type IdTimes, SaleFold } from './fold-sales.js';
import type { Folded } from './folded.js';
import { NO_EVENT } from './group-by-customer.js';
import type { Imports } from './imports.js';
import type { PartitionState } from './partition-state.js';

const [REFUND, PROFILE, ERASE] = (['refund', 'profile', 'erase'] as const).map(typeCodeOf);
const STEPS: Record<string, number> = { view: VIEW, favorite: FAVORITE, cart: CART };
/** Indexed by type code: the kind of browsing step, and whether the type is a sale. */
const STEP_KINDS = EVENT_TYPES.map((type) => STEPS[type]);
const IS_SALE = EVENT_TYPES.map(isSaleType);

export interface FoldParts {
  state: PartitionState;
  settings: Settings;
  imports: Imports;
  merges: MergeFold;
  /** Whether journeys are labelled, so that each live step must update its journey immediately. */
  labelsJourneys: boolean;
  /** The partition's newest event time before this batch. */
  newest: number | null;
}

/** Folds the events of one batch, one customer at a time. The caller saves each customer. */
export class BatchFold {
  readonly #journeys: JourneyFold;
  readonly #sales: SaleFold;
  readonly #idTimes: IdTimes;
  readonly #browsingIdsUntil: number;

  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly parts: FoldParts,
    wallTime: number,
  ) {
    const { state, settings, imports, newest } = parts;
    this.#idTimes = { now: secondOf(wallTime), until: secondOf(wallTime + settings.rememberIdsMs) };
    this.#browsingIdsUntil = secondOf(wallTime + settings.rememberBrowsingIdsMs);
    this.#journeys = new JourneyFold(batch, admission, settings.journeyIdleMs, newest);
    this.#sales = new SaleFold(
      batch,
      admission,
      settings,
      state.progress,
      imports,
      new BatchLines(batch, state.dictionary),
      this.#journeys,
      this.#idTimes,
    );
  }

  /**
   * Folds the chain of events that starts at `first`. If the customer is already stored, `onFound`
   * is called before any event is folded.
   */
  foldCustomer(
    first: number,
    next: Int32Array,
    onFound?: (folded: Folded, customer: CustomerRow) => void,
  ): Folded {
    const { batch } = this;
    const { state, merges, labelsJourneys } = this.parts;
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
    this.#journeys.isPaged = labelsJourneys && batch.history[first] === 0;
    let erasedAt = customer ? customer.erasedAt : state.erasureTime(id);
    const person = customer ? undefined : merges.aliasOf(id);
    for (let event = first; event !== NO_EVENT; event = next[event]) {
      const time = batch.times[event];
      const merge = batch.mergeOf(event);
      const savedAt = batch.types[event] === PROFILE ? batch.savedTimeOf(event) : undefined;
      // A row of a customer table does not recreate an erased customer. It does apply to one who
      // has returned since, if the file was saved after the erasure.
      const asOf = (folded.customer && savedAt) ?? time;
      const joinsSpellings = merge?.step === 'claim' && merge.isUpgrade;
      if (
        joinsSpellings &&
        (folded.customer || person) &&
        merges.turnBack(event, id, merge, erasedAt)
      )
        continue;
      if (merge?.step === 'finish') this.#finishMerge(folded);
      else if (
        erasedAt !== null &&
        asOf <= erasedAt &&
        merge?.step !== 'unlink' &&
        !joinsSpellings
      ) {
        this.admission.outcomes[event] = ERASED;
        merges.keepOut(event, id, erasedAt);
      } else if (person !== undefined && merges.passOn(event, id, person)) continue;
      else if (batch.types[event] === ERASE) {
        erasedAt = Math.max(time, erasedAt ?? time);
        this.#erase(folded, erasedAt);
      } else if (merge) this.#merge(folded, event, merge, erasedAt);
      else if (IS_SALE[batch.types[event]]) this.#foldSale(folded, event, erasedAt);
      else this.#foldOther(folded, event, erasedAt, savedAt);
      // This is a later step of a merge or an erasure that has already been counted.
      if (merge && merge.step !== 'find' && merge.step !== 'claim')
        this.admission.outcomes[event] = PASSED_ON;
    }
    STEP_LOG.flush();
    this.#sales.finish(folded.customer);
    return folded;
  }

  #foldSale(folded: Folded, event: number, erasedAt: number | null): void {
    const customer = folded.customer ?? this.parts.state.create(folded.id);
    const { batch } = this;
    if (this.#sales.fold(folded, customer, event)) {
      this.#register(folded, customer, erasedAt);
      this.#noteTarget(folded, customer, batch.types[event] !== REFUND, undefined);
    }
    const attributes = folded.customer && batch.attributesOf(event);
    if (attributes && foldConsent(customer, attributes, batch.times[event]))
      folded.hasApplied = folded.hasNews = folded.isChanged = true;
  }

  /** Folds a profile or a browsing event. */
  #foldOther(folded: Folded, event: number, erasedAt: number | null, savedAt?: number): void {
    const { batch, admission } = this;
    const { state } = this.parts;
    const { now, until } = this.#idTimes;
    const customer = folded.customer ?? state.create(folded.id);
    const isProfile = batch.types[event] === PROFILE;
    const id = batch.ids[event] === ABSENT ? undefined : batch.printAt(batch.ids[event]);
    const attributes = isProfile ? batch.attributesOf(event) : undefined;
    const isSameRow = savedAt && folded.customer && hasRow(customer, attributes, savedAt);
    if (isSameRow || (id && (hasSeen(customer, id, now) || customer.sales.withId(id).length > 0))) {
      admission.outcomes[event] = DUPLICATE;
      return;
    }
    const refusal = attributes && refuseAttributes(customer, attributes);
    if (refusal) {
      admission.refuse(event, refusal);
      return;
    }
    this.#register(folded, customer, erasedAt);
    if (id) remember(customer, id, now, isProfile ? until : this.#browsingIdsUntil);
    folded.isChanged ||= isProfile || id !== undefined;
    if (isProfile) {
      foldProfile(customer, attributes, batch.times[event], savedAt);
      folded.hasNews = true;
      this.#noteTarget(folded, customer, false, attributes);
    } else {
      state.progress.hasBrowsing = true;
      this.#journeys.addBrowsing(folded, customer, event, STEP_KINDS[batch.types[event]]);
    }
  }

  /**
   * If the event supplies the expense model's target, records that the customer has a new value.
   */
  #noteTarget(
    folded: Folded,
    customer: CustomerRow,
    isSale: boolean,
    attributes: Event['attributes'],
  ): void {
    const { settings, state } = this.parts;
    if (!settings.expense || !bringsTarget(settings.expense, isSale, attributes)) return;
    folded.isValued = true;
    if (!settings.expense.isObserved) customer.profileNumber = ++state.progress.profiles;
  }

  #register(folded: Folded, customer: CustomerRow, erasedAt: number | null): void {
    folded.hasApplied = true;
    if (folded.customer) return;
    customer.erasedAt = erasedAt;
    folded.customer = customer;
    folded.hasNews = folded.isChanged = true;
    this.parts.state.progress.customers++;
  }

  #merge(folded: Folded, event: number, merge: MergeStep, erasedAt: number | null): void {
    const { id, customer } = folded;
    const { merges } = this.parts;
    if (merge.step === 'find') merges.find(event, id, customer, merge);
    else if (merge.step === 'hand over')
      this.#takeOver(folded, merge.holdings as Holding[], erasedAt);
    else if (merge.step === 'claim' && merges.claim(event, id, customer, merge)) {
      const members = customer ? [customer, ...JOURNEYS.all(customer.cold, customer.journeys)] : [];
      folded.merged = { into: merge.person, members };
      this.#delete(folded);
    }
  }

  /**
   * The customer's audience updates were waiting for the other id's hold-outs and cooldowns. Let
   * them proceed.
   */
  #finishMerge(folded: Folded): void {
    this.parts.state.countPendingMerge(folded.id, -1);
    if (folded.customer) folded.hasApplied = folded.hasNews = folded.isChanged = true;
  }

  #takeOver(folded: Folded, holdings: readonly Holding[], erasedAt: number | null): void {
    const { state, imports } = this.parts;
    const customer = folded.customer ?? state.create(folded.id);
    this.#register(folded, customer, erasedAt);
    // An import may have been undone while this handover was in transit.
    const kept = holdings.filter(
      (holding) =>
        holding[0] !== 'sale' || !holding[1].origins.every((each) => imports.isUndone(each)),
    );
    takeOver(customer, kept, this.#idTimes.now);
    placeAllResent(customer, state.progress);
    state.progress.hasBrowsing ||= kept.some(
      (each) => each[0] === 'browsing' && each[2].views + each[2].favorites + each[2].carts > 0,
    );
    this.#journeys.addTakeover(folded, customer, state.progress.now ?? 0);
    folded.hasNews = folded.isChanged = true;
  }

  #erase(folded: Folded, time: number): void {
    const { id, customer } = folded;
    const { state, merges } = this.parts;
    state.markErased(id, time);
    if (customer) merges.unlink(id, otherIdsOf(customer), customer.sales.all(), time);
    this.#delete(folded);
    folded.wasErased = true;
  }

  #delete(folded: Folded): void {
    const { state } = this.parts;
    if (folded.customer) {
      folded.deleted ??= folded.customer;
      state.delete(folded.customer);
      state.progress.customers--;
    }
    this.#sales.finish(undefined);
    Object.assign(folded, { customer: undefined, isValued: false, journeys: undefined });
  }
}
