import { MS_PER_DAY } from '../events/calendar.js';
import { type Event, type Line, UNDATED } from '../events/event.js';
import { refuseFuture } from '../events/limits.js';
import type { Refusal } from '../events/refusal.js';
import { filterEvent } from '../models/definitions/event-filter.js';
import type { Settings } from '../models/definitions/settings.js';
import { type Customer, newCustomer, type Overflow } from '../state/customer.js';
import { foldEvent, refuseGrowth } from '../state/fold.js';
import { behaviorOf, type Journey } from '../state/journey.js';
import { Replay, ScopeSets } from './batch-replay.js';
import { CategoryLimit } from './category-limit.js';
import { CodedLine, Ids, kindOf, PURCHASE, REFUND } from './coded-lines.js';
import { IdTable, NO_ID } from './id-table.js';
import { LineLog, type Spill } from './line-log.js';

export type Outcome = 'accepted' | 'anonymous' | 'filtered';

const NO_LINE: Line = {
  itemId: undefined,
  category: undefined,
  quantity: 0,
  amount: 0,
  promotion: false,
};
const NO_ORDERS: Overflow<never> = { get: () => undefined, set: () => undefined };

/**
 * The engine's fold over a finite set of events. It judges each as it comes and keeps its lines,
 * packed; customers and journeys are folded from those one at a time, so that they need never all
 * be in memory. Journeys never close here.
 */
export class BatchFold {
  readonly ids = new Ids();
  readonly #log: LineLog;
  readonly #categories: CategoryLimit;
  readonly #scopeSets: ScopeSets;
  /** These hold attributes and nothing else. */
  readonly #profiles = new Map<number, Customer>();
  readonly #eventIds = new IdTable();
  readonly #erasedAt = new Map<number, number>();
  readonly #line = new CodedLine();
  #newestDay = Number.NEGATIVE_INFINITY;
  #hasBrowsing = false;
  #paidLines = 0;

  constructor(
    private readonly settings: Settings,
    /** Events after this day are filtered. */
    private readonly lastDay: number | undefined,
    spill?: Spill,
  ) {
    this.#log = new LineLog(this.ids.customers, spill);
    this.#categories = new CategoryLimit(this.ids, this.#log);
    this.#scopeSets = new ScopeSets(settings.scopes);
  }

  /** The day that recency counts to; undefined with no events. */
  get asOf(): number | undefined {
    return this.lastDay ?? (Number.isFinite(this.#newestDay) ? this.#newestDay : undefined);
  }

  /** Filters read a whole event, so with one there is only `add`. */
  get takesCodedLines(): boolean {
    return !this.settings.eventFilter && this.settings.scopes.length === 0;
  }

  add(sent: Event, wallTime: number): Outcome | Refusal {
    const { customerId, time } = sent;
    const day = this.settings.calendar.dayOf(time);
    if (this.lastDay !== undefined && day > this.lastDay) return 'filtered';
    // A day that the user has chosen is safe from a wrong date.
    const tooLate = this.lastDay === undefined ? refuseFuture(sent, wallTime) : undefined;
    if (tooLate) return tooLate;
    if (time !== UNDATED && sent.type !== 'erase') this.#newestDay = Math.max(this.#newestDay, day);
    if (customerId === undefined) return 'anonymous';
    const event = filterEvent(sent, day, this.settings.eventFilter);
    return event ? this.#keep(this.ids.customers.codeOf(customerId), event, day) : 'filtered';
  }

  /**
   * As `add`, for a sale, a refund or browsing, of one line and with no event id. Undefined if it
   * may have to be refused: then nothing has changed, and `add` must judge it.
   */
  addCoded(line: CodedLine, wallTime: number): Outcome | undefined {
    const { customer, time } = line;
    const day = this.settings.calendar.dayOf(time);
    if (this.lastDay !== undefined && day > this.lastDay) return 'filtered';
    if (time > wallTime + MS_PER_DAY || time === UNDATED) return undefined;
    if (customer !== NO_ID && !this.#categories.admits(line)) return undefined;
    if (day > this.#newestDay) this.#newestDay = day;
    if (customer === NO_ID) return 'anonymous';
    if (this.#isErased(customer, time)) return 'filtered';
    this.#store(line);
    return 'accepted';
  }

  /** For when every event has been added. */
  replay(): Replay {
    const kept = {
      ids: this.ids,
      log: this.#log,
      profiles: this.#profiles,
      scopeSets: this.#scopeSets,
      hasBrowsing: this.#hasBrowsing,
      paidLines: this.#paidLines,
    };
    return new Replay(kept, this.settings.calendar);
  }

  /** All of them at once, in the order of their ids. */
  customers(): Customer[] {
    const replay = this.replay();
    return Array.from(this.#log.byCustomer(), (lines) => replay.customerOf(lines));
  }

  journeys(): Journey[] {
    const replay = this.replay();
    return Array.from(this.#log.byCustomer(), (lines) => replay.journeysOf(lines)).flat();
  }

  attributeNames(): Set<string> {
    const names = new Set<string>();
    for (const { attributes } of this.#profiles.values())
      for (const { name } of attributes) names.add(name);
    return names;
  }

  #isErased(customer: number, time: number): boolean {
    return this.#erasedAt.size > 0 && time <= (this.#erasedAt.get(customer) ?? -1);
  }

  #keep(customer: number, event: Event, day: number): Outcome | Refusal {
    if (this.#isErased(customer, event.time)) return 'filtered';
    if (event.type === 'erase') {
      this.#erasedAt.set(customer, event.time);
      this.#profiles.delete(customer);
      this.#categories.forget(customer);
      this.#store(this.#code(customer, event, NO_LINE, 0));
      return 'accepted';
    }
    const key = event.id === undefined ? undefined : `${customer} ${event.id}`;
    if (key !== undefined && this.#eventIds.has(key)) return 'filtered';
    const refusal =
      event.type === 'profile'
        ? this.#keepProfile(customer, event, day)
        : this.#categories.refuse(customer, event);
    if (refusal) return refusal;
    this.#eventIds.codeOf(key);
    // Whatever else an event says, its customer exists.
    if (event.lines.length === 0)
      this.#store(this.#code(customer, { ...event, type: 'profile' }, NO_LINE, 0));
    for (const line of event.lines)
      this.#store(this.#code(customer, event, line, this.#scopeSets.codeOf(event, line, day)));
    return 'accepted';
  }

  #keepProfile(customer: number, event: Event, day: number): Refusal | undefined {
    const profile = this.#profiles.get(customer) ?? newCustomer('');
    const refusal = refuseGrowth(profile, event);
    if (refusal) return refusal;
    foldEvent(profile, event, day, NO_ORDERS);
    this.#profiles.set(customer, profile);
    return undefined;
  }

  #code(customer: number, event: Event, line: Line, scopes: number): CodedLine {
    const coded = this.#line;
    coded.customer = customer;
    coded.kind = kindOf(event.type);
    coded.time = event.time;
    coded.order = this.ids.orders.codeOf(event.orderId);
    coded.item = this.ids.items.codeOf(line.itemId);
    coded.category = this.ids.categories.codeOf(line.category);
    coded.quantity = line.quantity;
    coded.amount = line.amount;
    coded.promotion = line.promotion;
    coded.scopes = scopes;
    return coded;
  }

  #store(line: CodedLine): void {
    if (line.kind === PURCHASE || line.kind === REFUND) this.#paidLines++;
    else if (!this.#hasBrowsing && line.item !== NO_ID)
      this.#hasBrowsing = behaviorOf(line.type, line) !== undefined;
    this.#categories.note(line);
    this.#log.add(line);
  }
}
