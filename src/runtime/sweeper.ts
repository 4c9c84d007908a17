import { wallNow } from '../base/wall-clock.js';
import type { Outputs } from '../engine/outputs.js';
import type { Partition } from '../engine/partition.js';
import { SLICE_CUSTOMERS } from '../engine/sweep.js';
import type { SweepResult } from '../engine/sweep-schedule.js';
import { Budget } from './budget.js';

/**
 * How often a partition checks whether the day or a model has changed. The interval grows with the
 * time since the last sweep.
 */
const [MIN_POLL_MS, MAX_POLL_MS] = [200, 1_000];
/** The budget's maximum credit. A sweep cannot run during a commit, and uses this to catch up. */
const SAVED_MS = 200;
/**
 * However busy the thread is, the sweep keeps this fraction of its CPU share, so that learning
 * continues.
 */
const MIN_PART = 0.1;
/**
 * Idleness is averaged over this long, because within a burst of slices the thread always looks
 * busy.
 */
const LOAD_WINDOW_MS = 500;

/** The size of a slice while senders wait for their answers. It takes well under a millisecond. */
const INTERACTIVE_SLICE_CUSTOMERS = 16;
/**
 * The sweep gets one slice per round, so the slice grows with the round. Otherwise a sweep would
 * hardly advance during a backlog.
 */
const SLICE_CUSTOMERS_PER_EVENT = 0.25;

/** Runs a partition's sweep within a CPU budget. Events have priority. */
export class Sweeper {
  readonly #budget: Budget;
  readonly #idleness = new Idleness();
  #walkedAt = performance.now();
  #roundEvents = 0;

  constructor(
    private readonly partition: Partition,
    cpuShare: () => number,
  ) {
    this.#budget = new Budget(() => this.#part() * cpuShare(), SAVED_MS);
  }

  /** How long the partition may sleep if no events come. */
  waitMs(): number {
    return this.partition.hasDueTimers(wallNow()) ? 0 : this.#sweepWaitMs();
  }

  noteRound(events: number): void {
    this.#roundEvents = events;
  }

  /**
   * Fires the timers that are due, regardless of the budget, and sweeps one slice if that is due.
   */
  async step(outputs: Outputs, isInteractive = false): Promise<SweepResult | undefined> {
    this.partition.fireTimers(wallNow(), outputs);
    if (this.#sweepWaitMs() > 0) return undefined;
    const start = performance.now();
    const customers = isInteractive
      ? INTERACTIVE_SLICE_CUSTOMERS
      : Math.max(SLICE_CUSTOMERS, Math.ceil(SLICE_CUSTOMERS_PER_EVENT * this.#roundEvents));
    this.#roundEvents = 0;
    const result = await this.partition.sweep(wallNow(), outputs, customers);
    this.#budget.spend(start);
    this.#walkedAt = start;
    return result;
  }

  #sweepWaitMs(): number {
    const owedMs = Math.min(MAX_POLL_MS, this.#budget.waitMs());
    return owedMs || (this.partition.isSweepDue(wallNow()) ? 0 : this.#pollMs());
  }

  #pollMs(): number {
    if (this.partition.isSweepAwaited) return MIN_POLL_MS;
    const restedMs = performance.now() - this.#walkedAt;
    return Math.max(MIN_POLL_MS, Math.min(MAX_POLL_MS, restedMs / 10));
  }

  /**
   * The fraction of its CPU share that the sweep may use now. Under steady traffic one sweep
   * follows another, so only a sweep that labels are waiting for gets a large fraction.
   */
  #part(): number {
    const idle = this.#idleness.recent();
    const part = this.partition.isSweepAwaited ? Math.min(1, 4 * idle) : idle / 2;
    return Math.max(MIN_PART, part);
  }
}

/** The fraction of recent time for which this thread's event loop was idle. */
class Idleness {
  #mark = performance.eventLoopUtilization();
  #share = 1;

  recent(): number {
    const { idle, active } = performance.eventLoopUtilization(this.#mark);
    if (idle + active >= LOAD_WINDOW_MS) {
      this.#share = idle / (idle + active);
      this.#mark = performance.eventLoopUtilization();
    }
    return this.#share;
  }
}
