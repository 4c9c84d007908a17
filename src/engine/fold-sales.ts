import type { CustomerRow } from '../customers/customer.js';
import { hasSeen, remember } from '../customers/journeys/event-ids.js';
import { hasSaleOn } from '../customers/ledger.js';
import { refuseCategories } from '../customers/limits.js';
import { placeIfResent } from '../customers/sales/carried.js';
import type { BatchLines } from '../customers/sales/coded-line.js';
import { recordInPlaceOf } from '../customers/sales/former-orders.js';
import { ignored, type Recorded, recordSale } from '../customers/sales/record-sale.js';
import { newSale, RESENT, type Sale } from '../customers/sales/sale.js';
import { rebuildTotals } from '../customers/sales/totals-cache.js';
import { EVENT_TYPES } from '../events/event.js';
import { ABSENT, type EventBatch, REPLACES, UNPRICED } from '../events/event-batch.js';
import { isImport } from '../events/origin.js';
import { attributesToStore } from '../models/definitions/event-filter.js';
import type { Settings } from '../models/definitions/settings.js';
import { type Admission, DUPLICATE, FILTERED } from './admission.js';
import type { JourneyFold } from './fold-journeys.js';
import type { Folded } from './folded.js';
import type { Imports } from './imports.js';
import type { Progress } from './progress.js';

/** The wall time, and the expiry time for new event ids, both as `secondOf` gives them. */
export interface IdTimes {
  now: number;
  until: number;
}

/** Puts the purchases, refunds and orders of one batch into their customers' logs. */
export class SaleFold {
  /**
   * For the current customer, flattened pairs: a day on which they have an event in this batch, and
   * 1 if they had already bought on that day.
   */
  readonly #days: number[] = [];

  constructor(
    private readonly batch: EventBatch,
    private readonly admission: Admission,
    private readonly settings: Settings,
    private readonly progress: Progress,
    private readonly imports: Imports,
    private readonly lines: BatchLines,
    private readonly journeys: JourneyFold,
    private readonly idTimes: IdTimes,
  ) {}

  /** Returns whether the sale has taken effect. If not, the event's outcome says why. */
  fold(folded: Folded, customer: CustomerRow, event: number): boolean {
    const { admission } = this;
    const sale = this.#saleOf(event);
    const [origin] = sale.origins;
    const isImported = this.batch.origins[event] !== ABSENT && isImport(origin);
    if (isImported && this.imports.isUndone(origin)) {
      admission.outcomes[event] = FILTERED;
      return false;
    }
    const refusal = refuseCategories(customer, sale);
    if (refusal) {
      admission.refuse(event, refusal);
      return false;
    }
    if (isImported && customer.sales.hasCarried) placeIfResent(customer.sales, sale, this.progress);
    const { verdict, displaced, isChanged } = this.#record(customer, sale, event);
    const isTaken = verdict === 'new' || verdict === 'replaced';
    const isNews = isTaken && sale.layer !== RESENT;
    folded.isChanged ||= isChanged;
    // A resent sale can change the record too, if the resent sales exceed the carried totals.
    folded.hasNews ||= isTaken;
    if (isImported) admission.imported.set(event, isTaken && !isNews ? 'summed' : verdict);
    if (isNews) this.journeys.addSale(folded, customer, sale, displaced);
    else admission.outcomes[event] = DUPLICATE;
    if (!sale.version && displaced.some(({ version }) => version)) admission.ignoredOrders++;
    if (sale.version && !isNews && verdict !== 'older' && verdict !== 'repeated')
      admission.ignoredOrders++;
    return isNews;
  }

  /**
   * Call this after a customer's last event. It applies corrections, and counts each day's new
   * buyers.
   */
  finish(customer: CustomerRow | undefined): void {
    const days = this.#days;
    const { buyers } = this.progress;
    if (customer) rebuildTotals(customer);
    for (let i = 0; customer && i < days.length; i += 2)
      if (days[i + 1] === 0 && hasSaleOn(customer, days[i]))
        buyers[days[i]] = (buyers[days[i]] ?? 0) + 1;
    days.length = 0;
  }

  #record(customer: CustomerRow, sale: Sale, event: number): Recorded {
    const { id, day, version } = sale;
    const { now, until } = this.idTimes;
    const isSeen = id !== undefined && hasSeen(customer, id, now);
    if (isSeen && sale.layer !== RESENT && !sale.replaces && customer.sales.withId(id).length === 0)
      return ignored('repeated');
    // The log drops a superseded version together with its event id, so remember that id
    // separately. Not for imports, whose rows must be accepted again after an undo.
    const isRemembered = id && version && !isSeen && !isImport(sale.origins[0]);
    if (isRemembered) remember(customer, id, now, until);
    this.#noteDay(customer, day);
    const formerIds = this.batch.shopOrderOf(event)?.formerIds;
    const recorded = formerIds
      ? recordInPlaceOf(customer, sale, formerIds)
      : recordSale(customer, sale);
    if (sale.layer !== RESENT && recorded.orders !== 0)
      this.admission.sales[recorded.orders > 0 ? 'added' : 'removed']++;
    return isRemembered ? { ...recorded, isChanged: true } : recorded;
  }

  #noteDay(customer: CustomerRow, day: number): void {
    const days = this.#days;
    for (let i = days.length - 2; i >= 0; i -= 2) if (days[i] === day) return;
    days.push(day, Number(hasSaleOn(customer, day)));
  }

  #saleOf(event: number): Sale {
    const { batch, admission } = this;
    const order = batch.orders[event];
    const id = batch.ids[event];
    const origin = batch.origins[event];
    const sale = newSale(
      EVENT_TYPES[batch.types[event]] as Sale['type'],
      batch.times[event],
      admission.days[event],
      order === ABSENT ? undefined : batch.printAt(order),
    );
    sale.orderId = batch.textAt(order);
    sale.lines = this.lines.of(event);
    sale.version = batch.versionOf(event);
    sale.orderKey = batch.textAt(batch.orderKeys[event]);
    sale.isLate = admission.isLate[event] === 1;
    sale.isUnpriced = batch.has(event, UNPRICED);
    sale.replaces = batch.has(event, REPLACES);
    if (id !== ABSENT) sale.id = batch.printAt(id);
    if (origin !== ABSENT) sale.origins = [batch.nameAt(origin) as string];
    if (sale.version?.refunded)
      sale.refunded = admission.inBase(
        sale.version.refunded,
        batch.nameAt(batch.currencies[event]),
      );
    const { saleAttributes } = this.settings;
    if (saleAttributes.length > 0)
      sale.attributes = attributesToStore(batch.event(event), saleAttributes);
    return sale;
  }
}
