// All that one id has done, as plain data that another customer can take over. It may cross to
// another partition, and come in several parts, which must keep their order.
import { findOrInsert } from '../base/sorted.js';
import { addOtherIds, otherIdsOf } from './aliases.js';
import { setAttribute } from './attributes.js';
import type { Customer, CustomerRow, Mark, StoredPurchases } from './customer.js';
import { scopeOf } from './customer-layout.js';
import { type Journey, orderedStep } from './journey.js';
import { journeysOf } from './journey-rows.js';
import { addToLedger, type LedgerDay, wholeLedger } from './ledger.js';
import { adoptMark, EVENT_IDS, hasSeen, markOf, ORDER_ROWS, ORDERS, remember } from './marks.js';
import { joinMembership, type Membership, shiftTrials } from './membership.js';
import { displacedBy, type OrderPart } from './order-parts.js';
import { findOrder, replaceOrder } from './order-rows.js';

/** Null for the customer's own purchases, or else the event filter of a scope. */
type Filter = string | null;

export type Holding =
  | [kind: 'ids', ids: string[]]
  | [kind: 'membership', membership: Membership]
  | [kind: 'attribute', attribute: Customer['attributes'][number]]
  | [kind: 'removed attribute', name: string, time: number]
  | [kind: 'event id', mark: Mark]
  | [kind: 'journey', journey: Journey]
  | [kind: 'day', filter: Filter, day: LedgerDay]
  | [kind: 'category', filter: Filter, name: string, spent: number]
  | [kind: 'order id', filter: Filter, mark: Mark]
  | [kind: 'order', id: Mark, parts: OrderPart[], filters: Filter[][]];

/** In characters of JSON. A part must fit one Kafka message. */
const PART_LENGTH = 200_000;

function* holdingsOf(customer: CustomerRow, idleMs: number): Iterable<Holding> {
  const { cold, scopes } = customer;
  // Trials go without their days, which follow, and are added to all the person's trials alike.
  const memberships = structuredClone(customer.memberships);
  shiftTrials(memberships, customer, -1);
  for (const membership of memberships) yield ['membership', membership];
  for (const attribute of customer.attributes) yield ['attribute', attribute];
  for (const { name, time } of customer.removedAttributes) yield ['removed attribute', name, time];
  for (const mark of EVENT_IDS.all(cold, customer.eventIds)) yield ['event id', mark];
  for (const journey of journeysOf(customer, idleMs)) {
    const whole = { ...journey, labels: [], earlier: null };
    if (journey.earlier && !journey.basis) yield ['journey', { ...whole, ...journey.earlier }];
    yield ['journey', whole];
  }
  const filters = [null, ...scopes.map(({ filter }) => filter)];
  for (const [i, purchases] of [customer, ...scopes].entries()) {
    for (const day of wholeLedger(purchases)) yield ['day', filters[i], day];
    for (const { name, spent } of purchases.categories) yield ['category', filters[i], name, spent];
    for (const mark of ORDERS.all(cold, purchases.orders)) yield ['order id', filters[i], mark];
  }
  for (const id of ORDER_ROWS.all(cold, customer.orderRows)) {
    const parts = findOrder(customer, id);
    yield [
      'order',
      id,
      parts,
      parts.map(({ shares }) => shares.map(({ scope }) => filters[scope])),
    ];
  }
}

/** The ids are in the first part. An id that has done nothing hands over only itself. */
export function handoverOf(
  id: string,
  customer: CustomerRow | undefined,
  idleMs: number,
): Holding[][] {
  const parts: Holding[][] = [[['ids', [id, ...(customer ? otherIdsOf(customer) : [])]]]];
  let length = 0;
  for (const holding of customer ? holdingsOf(customer, idleMs) : []) {
    const own = JSON.stringify(holding).length;
    length += own;
    if (length > PART_LENGTH) {
      parts.push([]);
      length = own;
    }
    parts[parts.length - 1].push(holding);
  }
  return parts;
}

export const idsIn = ([first]: readonly Holding[]): string[] =>
  first?.[0] === 'ids' ? first[1] : [];

function renamedOrdersOf(customer: CustomerRow): Map<number, Mark[]> {
  const renamed = new Map<number, Mark[]>();
  for (const id of ORDER_ROWS.all(customer.cold, customer.orderRows))
    for (const { formerId } of findOrder(customer, id))
      if (formerId) renamed.set(formerId.hash, [...(renamed.get(formerId.hash) ?? []), id]);
  return renamed;
}

/** Adds holdings to a customer. What both ids have done, such as one order, counts once. */
export class Takeover {
  /** The customer's orders that have a former id, by its hash. */
  #renamed: Map<number, Mark[]> | undefined;

  constructor(
    private readonly customer: CustomerRow,
    /** The wall time, as event ids keep it. */
    private readonly second: number,
    private readonly addToJourney: (steps: Journey) => void,
  ) {}

  addAll(holdings: readonly Holding[]): void {
    const { customer } = this;
    shiftTrials(customer.memberships, customer, -1);
    for (const holding of holdings) this.#add(holding);
    shiftTrials(customer.memberships, customer, 1);
  }

  #add(holding: Holding): void {
    const { customer, second } = this;
    switch (holding[0]) {
      case 'ids':
        addOtherIds(customer, holding[1]);
        break;
      case 'membership':
        joinMembership(customer.memberships, holding[1]);
        break;
      case 'attribute':
        setAttribute(customer, holding[1].name, holding[1].value, holding[1].time);
        break;
      case 'removed attribute':
        setAttribute(customer, holding[1], null, holding[2]);
        break;
      case 'event id':
        if (holding[1].value >= second && !hasSeen(customer, holding[1], second))
          remember(customer, holding[1], second, holding[1].value);
        break;
      case 'journey':
        this.addToJourney({ ...holding[1], customerId: customer.id });
        break;
      case 'day':
        addToLedger(this.#purchasesOf(holding[1]), holding[2]);
        break;
      case 'category': {
        const { categories } = this.#purchasesOf(holding[1]);
        findOrInsert(categories, 'name', holding[2], (name) => ({ name, spent: 0 })).spent +=
          holding[3];
        break;
      }
      case 'order id':
        this.#addOrderId(holding[1], holding[2]);
        break;
      case 'order':
        this.#addOrder(holding[1], holding[2], holding[3]);
    }
  }

  #purchasesOf(filter: Filter): StoredPurchases {
    return filter === null ? this.customer : scopeOf(this.customer, filter);
  }

  #addOrderId(filter: Filter, mark: Mark): void {
    const { customer } = this;
    adoptMark(customer.cold, this.#purchasesOf(filter), mark);
    if (filter !== null) return;
    this.#renamed ??= renamedOrdersOf(customer);
    for (const id of [mark, ...(this.#renamed.get(mark.hash) ?? [])])
      if (findOrder(customer, id).length > 0) this.#addOrder(id, [], []);
  }

  /** What it added has come with the days, categories and journeys. The versions that lose are taken out. */
  #addOrder(id: Mark, parts: OrderPart[], filters: Filter[][]): void {
    const { customer } = this;
    const scopeFor = (filter: Filter): number =>
      filter === null ? 0 : 1 + customer.scopes.indexOf(scopeOf(customer, filter));
    const coming = parts.map((part, i) => ({
      ...part,
      shares: part.shares.map((share, j) => ({ ...share, scope: scopeFor(filters[i][j]) })),
    }));
    const held = findOrder(customer, id);
    let standing = held;
    for (const part of coming) {
      const displaced = displacedBy(part, standing);
      if (displaced) standing = [...standing.filter((each) => !displaced.includes(each)), part];
    }
    const ids = [id, ...standing.flatMap(({ formerId }) => formerId ?? [])];
    if (ids.some((each) => markOf(ORDERS, customer.cold, customer.orders, each)))
      standing = standing.filter(({ isSale }) => !isSale);
    replaceOrder(customer, id, standing, held, coming);
    for (const { items, time } of [...held, ...coming].filter((part) => !standing.includes(part)))
      for (const { itemId, amount } of items)
        this.addToJourney(orderedStep(customer.id, itemId, time, amount, -1));
  }
}
