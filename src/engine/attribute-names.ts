// Tracks the attribute names that the deployment has seen, and which of them are still arriving.
// Partitions exchange their lists, so that all converge on the same names.

import { MARKETING_CONSENT } from '../customers/consent.js';
import type { Customer } from '../customers/customer.js';
import { RowKey, type Rows } from '../customers/row-key.js';
import { type EventBatch, typeCodeOf } from '../events/event-batch.js';
import { OF_PRODUCT } from '../models/definitions/conditions.js';
import { putJson } from '../store/json-rows.js';
import { APPLIED } from './admission.js';
import { ATTRIBUTES_KEY } from './partition-state.js';

/** Beyond this many, only the names that the config needs are added. */
const MAX_NAMES = 1_000;
/** A table counts as complete once none of its rows has come for this long. */
const ARRIVAL_MS = 5_000;
const [PROFILE, PRODUCT] = (['profile', 'product'] as const).map(typeCodeOf);

/** The form in which the names are stored, and reported to other partitions. */
export interface AttributeNews {
  names: string[];
  /** The needed attributes that are new, or whose table is being sent. */
  arriving: string[];
}

export const storedAttributeNews = (rows: Rows): AttributeNews =>
  JSON.parse(rows.get(new RowKey().of(ATTRIBUTES_KEY))?.text() ?? '{"names":[],"arriving":[]}');

export const joinAttributeNews = (parts: readonly AttributeNews[]): AttributeNews => ({
  names: [...new Set(parts.flatMap(({ names }) => names))],
  arriving: [...new Set(parts.flatMap(({ arriving }) => arriving))],
});

export class AttributeNames {
  /** Rises whenever `news` changes. */
  revision = 0;
  /** The attributes that the configured conditions read. */
  needed: ReadonlySet<string> = new Set();
  readonly #known: Set<string>;
  /**
   * For each arriving name, the wall time at which it last arrived here. A restart resets it to
   * now.
   */
  readonly #arrivedAt: Map<string, number>;
  #heard: AttributeNews | undefined;
  #savedRevision = 0;

  constructor(
    private readonly rows: Rows,
    wallTime: number,
  ) {
    const { names, arriving } = storedAttributeNews(rows);
    this.#known = new Set(names);
    this.#arrivedAt = new Map(arriving.map((name) => [name, wallTime]));
  }

  get known(): ReadonlySet<string> {
    return this.#known;
  }

  get news(): AttributeNews {
    return { names: [...this.#known], arriving: [...this.#arrivedAt.keys()] };
  }

  /** Whether the attribute is still arriving, so that a customer who lacks it may yet get it. */
  isArriving(name: string): boolean {
    return this.#arrivedAt.has(name) || this.#heard?.arriving.includes(name) === true;
  }

  /** Records a batch's attribute names. Call it before the batch is folded. */
  noteBatch(batch: EventBatch, outcomes: Uint8Array, wallTime: number): void {
    for (const [event, attributes] of batch.attributes) {
      const isProduct = batch.types[event] === PRODUCT;
      if ((!isProduct && batch.types[event] !== PROFILE) || outcomes[event] !== APPLIED) continue;
      const isFromTable = batch.savedTimeOf(event) !== undefined;
      // Any row shows that its table is still arriving, even if the needed cell is empty.
      if (isFromTable) this.#prolong(wallTime);
      for (const [own, value] of attributes) {
        const name = isProduct ? OF_PRODUCT + own : own;
        if (value === null) continue;
        const isNew = this.#add(name);
        const isAwaited = this.needed.has(name)
          ? isNew || isFromTable
          : isFromTable && name === MARKETING_CONSENT;
        if (isAwaited) this.#arrive(name, wallTime);
      }
    }
    this.#save();
  }

  /**
   * Records a stored customer's attribute names. They may be missing from the list because they
   * predate it, or because the list was full.
   */
  noteCustomer({ attributes }: Customer): void {
    for (const { name } of attributes) this.#add(name);
    this.#save();
  }

  /** Merges in the names that all partitions have reported. */
  hear(news: AttributeNews, wallTime: number): void {
    if (news === this.#heard) return;
    this.#heard = news;
    for (const name of news.names)
      if (this.#add(name) && this.needed.has(name)) this.#arrive(name, wallTime);
    this.#save();
  }

  /**
   * Ends the arrivals that have gone quiet. Call it between batches. With `mayHaveMore`, as in a
   * backlog or a load of history, no arrival ends.
   */
  advance(mayHaveMore: boolean, wallTime: number): void {
    if (mayHaveMore) this.#prolong(wallTime);
    for (const [name, time] of this.#arrivedAt) {
      // Use the absolute difference, so that a wall clock that was set back cannot prolong the
      // wait.
      if (Math.abs(wallTime - time) < ARRIVAL_MS) continue;
      this.#arrivedAt.delete(name);
      this.revision++;
    }
    this.#save();
  }

  /** Returns whether the name is new. */
  #add(name: string): boolean {
    if (this.#known.has(name) || (this.#known.size >= MAX_NAMES && !this.needed.has(name)))
      return false;
    this.#known.add(name);
    this.revision++;
    return true;
  }

  #arrive(name: string, wallTime: number): void {
    if (!this.#arrivedAt.has(name)) this.revision++;
    this.#arrivedAt.set(name, wallTime);
  }

  #prolong(wallTime: number): void {
    for (const name of this.#arrivedAt.keys()) this.#arrivedAt.set(name, wallTime);
  }

  #save(): void {
    if (this.#savedRevision !== this.revision) putJson(this.rows, ATTRIBUTES_KEY, this.news);
    this.#savedRevision = this.revision;
  }
}
