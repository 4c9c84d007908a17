import type { Calendar } from '../events/calendar.js';
import type { Event, Line } from '../events/event.js';
import { filterEvent } from '../models/definitions/event-filter.js';
import type { Expression } from '../models/definitions/expression.js';
import { type Customer, newCustomer, type OrderMark, type Overflow } from '../state/customer.js';
import { foldEvent } from '../state/fold.js';
import { behaviorOf, foldStep, type Journey, newJourney } from '../state/journey.js';
import { CodedLine, type CodedLines, type Ids, PURCHASE, REFUND } from './coded-lines.js';
import { type IdTable, NO_ID } from './id-table.js';
import type { LineLog } from './line-log.js';

/** Which half of a 64-bit integer is the low one on this machine. */
const LOW = new Uint32Array(BigUint64Array.of(1n).buffer).indexOf(1);

/** Numbers each set of scopes that some line passes. The empty set is 0. */
export class ScopeSets {
  readonly filters: string[][] = [[]];
  readonly #codes = new Map([['[]', 0]]);

  constructor(private readonly scopes: readonly Expression[]) {}

  codeOf(event: Event, line: Line, day: number): number {
    if (this.scopes.length === 0 || event.type === 'profile') return 0;
    const alone = { ...event, lines: [line] };
    const passed = this.scopes.filter((scope) => filterEvent(alone, day, scope));
    const key = `[${passed.map((scope) => this.scopes.indexOf(scope))}]`;
    if (!this.#codes.has(key))
      this.#codes.set(key, this.filters.push(passed.map(({ text }) => text)) - 1);
    return this.#codes.get(key) as number;
  }
}

/** What a fold keeps of its events. */
interface Kept {
  ids: Ids;
  log: LineLog;
  profiles: ReadonlyMap<number, Customer>;
  scopeSets: ScopeSets;
  hasBrowsing: boolean;
  /** How many lines are sales or refunds. */
  paidLines: number;
}

/** A table's texts, each made once. */
function textsOf(table: IdTable): (code: number) => string {
  const texts: (string | undefined)[] = new Array(table.size);
  return (code) => {
    texts[code] ??= table.textOf(code);
    return texts[code];
  };
}

/** Folds one customer's lines into that customer, or into their journeys. */
export class Replay {
  readonly #line = new CodedLine();
  readonly #itemOf: (code: number) => string;
  readonly #categoryOf: (code: number) => string;
  /** Each item's place in the order of the ids. */
  readonly #ranks: Int32Array;
  readonly #orders = new Map<string, OrderMark>();
  readonly #overflow: Overflow<OrderMark> = {
    get: (_, key) => this.#orders.get(key),
    set: (_, key, mark) => this.#orders.set(key, mark),
  };
  /** Pairs of an index and a rank, to be sorted as 64-bit integers. */
  #steps = new BigUint64Array(64);
  #halves = new Uint32Array(this.#steps.buffer);
  /** Means nothing, but keeps the compiler from dropping the loop that fetches ids. */
  #fetched = 0;

  constructor(
    readonly kept: Kept,
    private readonly calendar: Calendar,
  ) {
    const { items, categories } = kept.ids;
    this.#itemOf = textsOf(items);
    this.#categoryOf = textsOf(categories);
    const sorted = kept.hasBrowsing ? items.sorted() : [];
    this.#ranks = new Int32Array(sorted.length);
    for (let rank = 0; rank < sorted.length; rank++) this.#ranks[sorted[rank]] = rank;
  }

  customerOf(lines: CodedLines): Customer {
    const { ids, profiles, scopeSets } = this.kept;
    const code = lines.customerAt(0);
    const customer = newCustomer(ids.customers.textOf(code));
    customer.attributes = profiles.get(code)?.attributes ?? customer.attributes;
    if (this.#orders.size > 0) this.#orders.clear();
    for (let i = 0; i < lines.count; ) {
      const kind = lines.kindAt(i);
      if (kind !== PURCHASE && kind !== REFUND) {
        i++;
        continue;
      }
      const { type, time, order, scopes } = lines.read(i, this.#line);
      const event: Event = {
        id: undefined,
        customerId: customer.id,
        type,
        time,
        orderId: order === NO_ID ? undefined : ids.orders.textOf(order),
        lines: [this.#decode(this.#line)],
        attributes: undefined,
      };
      // The lines of a receipt are folded as one event, which looks its order up once.
      for (i++; i < lines.count && lines.kindAt(i) === kind; i++) {
        const line = lines.read(i, this.#line);
        if (line.time !== time || line.order !== order || line.scopes !== scopes) break;
        event.lines.push(this.#decode(line));
      }
      const day = this.calendar.dayOf(time);
      foldEvent(customer, event, day, this.#overflow);
      for (const filter of scopeSets.filters[scopes])
        foldEvent(customer, event, day, this.#overflow, filter);
    }
    return customer;
  }

  /**
   * In the order of the items' ids. None unless there was browsing: purchases alone make no journey
   * worth telling apart.
   */
  journeysOf(lines: CodedLines, isWanted?: (item: number) => boolean): Journey[] {
    const journeys: Journey[] = [];
    const count = this.kept.hasBrowsing ? this.#sortSteps(lines, isWanted) : 0;
    if (count === 0) return journeys;
    const customerId = this.kept.ids.customers.textOf(lines.customerAt(0));
    let item = NO_ID;
    for (let step = 0; step < count; step++) {
      const line = lines.read(this.#halves[2 * step + LOW], this.#line);
      const behavior = behaviorOf(line.type, line);
      if (behavior === undefined) continue;
      if (line.item !== item)
        journeys.push(newJourney(customerId, this.#itemOf(line.item), line.time));
      item = line.item;
      foldStep(journeys[journeys.length - 1], behavior, line.time, line);
    }
    return journeys;
  }

  #sortSteps(lines: CodedLines, isWanted: ((item: number) => boolean) | undefined): number {
    if (lines.count > this.#steps.length) {
      this.#steps = new BigUint64Array(2 * lines.count);
      this.#halves = new Uint32Array(this.#steps.buffer);
    }
    const halves = this.#halves;
    let count = 0;
    for (let i = 0; i < lines.count; i++) {
      const item = lines.itemAt(i);
      if (item === NO_ID || (isWanted && !isWanted(item))) continue;
      halves[2 * count + LOW] = i;
      halves[2 * count + 1 - LOW] = this.#ranks[item];
      count++;
    }
    // Here the processor fetches many ids side by side; later it would wait for each in turn.
    for (let step = 0; step < count; step++)
      this.#fetched ^= this.#itemOf(lines.itemAt(halves[2 * step + LOW])).length;
    if (count > 1) this.#steps.subarray(0, count).sort();
    return count;
  }

  /** Less its item, which only journeys need. */
  #decode({ category, quantity, amount, promotion }: CodedLine): Line {
    const name = category === NO_ID ? undefined : this.#categoryOf(category);
    return { itemId: undefined, category: name, quantity, amount, promotion };
  }
}
