// A load of history holds the customers that it changes, and announces them once, when it ends. A
// load spans the whole deployment, so the partitions coordinate through the statuses that they
// report. The phases are:
//
// - `folding`: historic events are folded, and their customers are held.
// - `folded`: this partition expects no more. Once all partitions are here, a bulk load is sampled
//   and the learner refits every model.
// - `labelling`: a sweep labels and releases the held customers.
// - `over`: no load is under way.
import { sumOf } from '../base/sum.js';
import type { Fitted } from '../models/learner.js';
import type { Models } from '../models/model.js';

/** The wait after `endsHistory`, for other producers' last events and for the partitions' fetches. */
const GRACE_MS = 1_000;
/** A load that changes this share of the customers is a bulk load. A smaller one refits no model. */
const BULK_SHARE = 0.05;

/** A partition's part in a load. It is committed with the rows, and reported to the other partitions. */
export interface LoadStatus {
  /** Incremented for each load, and when a folded load resumes, which invalidates its samples. */
  number: number;
  phase: 'folding' | 'folded' | 'labelling' | 'over';
  /** Whether the newest historic event here had `endsHistory`. */
  isSaidDone: boolean;
  /** How many customers the load has held. */
  changed: number;
  /** The partition's number of customers and its newest event time, when it finished folding. */
  customers: number;
  newest: number | null;
}

/** The state of a load in the rest of the deployment. */
export interface LoadNews {
  /** The status of each other partition, or undefined for one that has not reported. */
  others: readonly (LoadStatus | undefined)[];
  fitted: Fitted | undefined;
}

export const NO_LOAD: LoadStatus = {
  number: 0,
  phase: 'over',
  isSaidDone: false,
  changed: 0,
  customers: 0,
  newest: null,
};

export const isLoading = (status: LoadStatus | undefined): boolean =>
  status !== undefined && status.phase !== 'over';

/** The state machine for one partition's part in a load. */
export class HistoryLoad {
  #news: LoadNews = { others: [], fitted: undefined };
  /** The wall time of the last change by a historic event, or of `endsHistory`. A restart resets it. */
  #busyAt: number;
  #wasSaidDone = false;
  #sampled = 0;

  constructor(
    private readonly progress: { load: LoadStatus; customers: number; newest: number | null },
    private readonly models: Models,
    private readonly idleMs: number,
    wallTime: number,
  ) {
    this.#busyAt = wallTime;
  }

  get status(): LoadStatus {
    return this.progress.load;
  }

  /** Whether the load has changed so many customers here that a sample of the others is biased. */
  get isLargeHere(): boolean {
    return isLoading(this.status) && this.status.changed >= BULK_SHARE * this.progress.customers;
  }

  /** Whether every partition has folded the load, and it is large enough for a refit. */
  get isBulk(): boolean {
    const all = this.#allFolded() ?? [];
    const changed = sumOf(all, (each) => each.changed);
    return changed > 0 && changed >= BULK_SHARE * sumOf(all, (each) => each.customers);
  }

  /** Whether labelling is waiting for the refit. Sweeps and timers pause meanwhile. */
  get isRefitting(): boolean {
    return this.status.phase === 'folded' && this.isBulk;
  }

  get wantsSample(): boolean {
    return this.isRefitting && this.#sampled !== this.status.number;
  }

  /** The newest event time of the deployment, once every partition has folded the load. */
  get endTime(): number | undefined {
    const times = this.#allFolded()?.flatMap(({ newest }) => newest ?? []) ?? [];
    return times.length > 0 ? Math.max(...times) : undefined;
  }

  /**
   * Call this for historic events that changed a customer or had `endsHistory`. Duplicates do not
   * prolong a load.
   */
  noteEvents(newlyHeld: number, endsHistory: boolean, wallTime: number): void {
    const { status } = this;
    if (status.phase !== 'folding')
      this.#begin(Math.max(status.number, this.#news.fitted?.load ?? 0) + 1, wallTime);
    status.changed += newlyHeld;
    status.isSaidDone = endsHistory;
    this.#busyAt = wallTime;
  }

  /**
   * Advances the phase. With a backlog the load stays in `folding`, because the unread input may
   * hold more history.
   */
  advance(news: LoadNews, hasBacklog: boolean, wallTime: number): void {
    const { status } = this;
    this.#news = news;
    for (const other of news.others)
      if (other && isLoading(other) && other.number > status.number)
        this.#begin(other.number, wallTime);
    if (status.phase === 'folding') {
      const isSaidDone = [status, ...news.others].some(
        (each) => each?.number === status.number && each.isSaidDone,
      );
      // A wall clock that was set back must not hold the load up.
      if (isSaidDone !== this.#wasSaidDone || wallTime < this.#busyAt) this.#busyAt = wallTime;
      this.#wasSaidDone = isSaidDone;
      const waitMs = isSaidDone ? Math.min(GRACE_MS, this.idleMs) : this.idleMs;
      const { customers, newest } = this.progress;
      if (!hasBacklog && wallTime - this.#busyAt >= waitMs)
        Object.assign(status, { phase: 'folded', customers, newest });
    }
    if (status.phase === 'folded' && this.#allFolded() && (!this.isBulk || this.#hasModels()))
      status.phase = 'labelling';
  }

  onSampled(): void {
    this.#sampled = this.status.number;
  }

  /** Ends the load but keeps its counts, because a slower partition still reads them. */
  end(): void {
    Object.assign(this.status, { phase: 'over', isSaidDone: false });
  }

  /** Every partition's status, if a load is under way and all have finished folding it. */
  #allFolded(): LoadStatus[] | undefined {
    const { status } = this;
    if (status.phase === 'over' || status.phase === 'folding') return undefined;
    const all = [status, ...this.#news.others];
    const isFolded = (each?: LoadStatus): each is LoadStatus =>
      each?.number === status.number && each.phase !== 'folding';
    return all.every(isFolded) ? all : undefined;
  }

  #begin(number: number, wallTime: number): void {
    const { phase, isSaidDone, changed } = this.status;
    Object.assign(this.status, {
      number,
      phase: 'folding',
      isSaidDone: isSaidDone && phase !== 'labelling',
      changed: phase === 'over' ? 0 : changed,
    });
    this.#busyAt = wallTime;
  }

  #hasModels(): boolean {
    const { fitted } = this.#news;
    return (
      fitted?.load === this.status.number &&
      Object.entries(fitted.versions).every(
        ([name, version]) => (this.models.get(name)?.version ?? 0) >= version,
      )
    );
  }
}
