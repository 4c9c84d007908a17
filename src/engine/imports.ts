// The outcomes of the rows of each run of `shoal send`, in one partition.
import { sumOf } from '../base/sum.js';
import type { Rows } from '../customers/row-key.js';
import { type Event, isSold } from '../events/event.js';
import { ABSENT, type EventBatch } from '../events/event-batch.js';
import { isImport } from '../events/origin.js';
import { getNumbered, putJson } from '../store/json-rows.js';
import { type Admission, ANONYMOUS, PASSED_ON } from './admission.js';
import { IMPORTS_PREFIX } from './partition-state.js';
import { ROW_FATES, type RowCounts } from './row-counts.js';

export interface ImportTally {
  origin: string;
  /** A sequence number within the partition. */
  number: number;
  rows: RowCounts;
  /**
   * For the rows that took effect: their total in ten-thousandths, and the first and last times.
   */
  money: number;
  from: number | null;
  to: number | null;
  /** The total of the import's anonymous sales. Absent if there were none. */
  anonymous?: number;
  isUndone: boolean;
}

/** The number of imports kept. A further import replaces the oldest, which can then no longer be undone. */
const MOST_IMPORTS = 10_000;

/** The tally of an import of which no row has come yet. */
const emptyTally = (origin: string, number: number): ImportTally => ({
  origin,
  number,
  rows: sumRows([]),
  money: 0,
  from: null,
  to: null,
  isUndone: false,
});

export const sumRows = (tallies: readonly ImportTally[]): RowCounts =>
  Object.fromEntries(
    ROW_FATES.map((fate) => [fate, sumOf(tallies, ({ rows }) => rows[fate])]),
  ) as RowCounts;

/** Net of refunds, in ten-thousandths of the base currency. */
function moneyOf({ type, lines, order, currency }: Event, admission: Admission): number {
  if (order?.isCancelled) return 0;
  const paid = sumOf(lines, (line) => (isSold(type, line) ? line.amount : -Math.abs(line.amount)));
  return paid - admission.inBase(order?.refunded ?? 0, currency);
}

export class Imports {
  /** Oldest first. */
  readonly #byOrigin: Map<string, ImportTally>;
  #next: number;
  /** The tallies that have changed since `takeChanged` was last called. */
  readonly #changed = new Set<ImportTally>();

  constructor(private readonly rows: Rows) {
    const all = getNumbered<ImportTally>(rows, IMPORTS_PREFIX).sort((a, b) => a.number - b.number);
    this.#byOrigin = new Map(all.map((each) => [each.origin, each]));
    this.#next = (all.at(-1)?.number ?? -1) + 1;
  }

  /** The tallies of all imports, or only of `origin`. */
  list(origin?: string): ImportTally[] {
    if (origin === undefined) return [...this.#byOrigin.values()];
    return [this.#byOrigin.get(origin) ?? []].flat();
  }

  takeChanged(): ImportTally[] {
    const changed = [...this.#changed];
    this.#changed.clear();
    return changed;
  }

  isUndone(origin: string): boolean {
    return this.#byOrigin.get(origin)?.isUndone === true;
  }

  /** Marks an import as undone, so that any of its sales that are still in transit are ignored. */
  markUndone(origin: string): void {
    const tally = this.#tallyOf(origin);
    tally.isUndone = true;
    this.#save(tally);
  }

  /** Adds what another partition has counted, for a restore from a backup. */
  add({ origin, rows, money, from, to, anonymous }: ImportTally): void {
    const tally = this.#tallyOf(origin);
    for (const fate of ROW_FATES) tally.rows[fate] += rows[fate];
    tally.money += money;
    if (from !== null) tally.from = Math.min(from, tally.from ?? from);
    if (to !== null) tally.to = Math.max(to, tally.to ?? to);
    if (anonymous !== undefined) tally.anonymous = (tally.anonymous ?? 0) + anonymous;
    this.#save(tally);
  }

  /**
   * Counts a batch's rows, after it has been folded. A forwarded event is counted at its
   * destination.
   */
  count(batch: EventBatch, admission: Admission): void {
    const changed = new Set<ImportTally>();
    for (let event = 0; event < batch.count; event++) {
      if (batch.origins[event] === ABSENT || admission.outcomes[event] === PASSED_ON) continue;
      const origin = batch.nameAt(batch.origins[event]) as string;
      if (!isImport(origin)) continue;
      const tally = this.#tallyOf(origin);
      const fate = admission.imported.get(event) ?? 'other';
      changed.add(tally);
      tally.rows[fate] += batch.rows[event];
      if (admission.outcomes[event] === ANONYMOUS)
        tally.anonymous = (tally.anonymous ?? 0) + moneyOf(batch.event(event), admission);
      if (fate !== 'new' && fate !== 'replaced') continue;
      const time = batch.times[event];
      tally.from = Math.min(time, tally.from ?? time);
      tally.to = Math.max(time, tally.to ?? time);
      tally.money += moneyOf(batch.event(event), admission);
    }
    for (const tally of changed) this.#save(tally);
  }

  #tallyOf(origin: string): ImportTally {
    const known = this.#byOrigin.get(origin);
    if (known) return known;
    const [oldest] = this.#byOrigin.keys();
    if (this.#byOrigin.size === MOST_IMPORTS) {
      this.#changed.delete(this.#byOrigin.get(oldest) as ImportTally);
      this.#byOrigin.delete(oldest);
    }
    const tally = emptyTally(origin, this.#next++);
    this.#byOrigin.set(origin, tally);
    return tally;
  }

  #save(tally: ImportTally): void {
    this.#changed.add(tally);
    putJson(this.rows, IMPORTS_PREFIX + (tally.number % MOST_IMPORTS), tally);
  }
}
