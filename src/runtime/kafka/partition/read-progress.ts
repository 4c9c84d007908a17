// A customer's sales may be in any partition's input, so the watermark may advance only as far as
// the whole deployment has read. The partitions compute that in three steps, through their
// statuses:
//
// 1. `readUpTo`: this partition has read everything that its inputs held when the clock showed this
//    time.
// 2. `completeUpTo`: every partition has read up to this time, and this partition has also read the
//    events that they forwarded to it.
// 3. `safeUpTo`: every partition is complete up to this time, and this partition has also read the
//    events that aliases forwarded a second time.
import type { InputPartition } from './input-partition.js';
import type { ClusterNews } from './task-context.js';

/** While no events advance the clock, the three steps are repeated at this interval. */
export const STEP_MS = 20_000;
/**
 * The watermark may run this far ahead of `safeUpTo`, so that timers fire on time between the
 * steps.
 */
const SLACK_MS = 3 * STEP_MS;
const UNKNOWN = Number.NEGATIVE_INFINITY;

/**
 * Publishes a value in `passed` once an input has been read up to the end offset that it had when
 * the value was set.
 */
class Barrier<Value> {
  #pending: { value: Value; end?: number } | undefined;

  constructor(
    readonly input: InputPartition,
    public passed: Value,
    private readonly onReady: () => void,
  ) {}

  /** Does nothing while an earlier value is still waiting. */
  set(value: Value): void {
    if (this.#pending) return;
    this.#pending = { value };
    this.input.endOffset().then(
      (end) => {
        this.#pending = { value, end };
        this.onReady();
      },
      // Ignore the error: the fetches report a broker that is down, and the next update retries.
      () => {
        this.#pending = undefined;
      },
    );
  }

  check(): void {
    const pending = this.#pending;
    if (pending?.end === undefined || this.input.position < pending.end) return;
    this.passed = pending.value;
    this.#pending = undefined;
  }
}

export class ReadProgress {
  readonly #inputs: Barrier<number>[];
  readonly #forwarded: Barrier<{ completeUpTo: number; safeUpTo: number }>;

  constructor(
    inputs: readonly InputPartition[],
    forwarded: InputPartition,
    /** Whether the partition has no state yet, so that its backlog cannot be from an outage. */
    private readonly isNew: boolean,
    onReady: () => void,
  ) {
    this.#inputs = inputs.map((input) => new Barrier(input, UNKNOWN, onReady));
    this.#forwarded = new Barrier(forwarded, { completeUpTo: UNKNOWN, safeUpTo: UNKNOWN }, onReady);
  }

  /**
   * An input that never catches up counts as read up to the time of its latest events. That assumes
   * that its events are in time order, so it does not apply until the backlog from an outage has
   * been read.
   */
  get readUpTo(): number {
    const times = this.#inputs.map(({ input, passed }) =>
      this.isNew || passed !== UNKNOWN ? Math.max(passed, input.eventTime) : UNKNOWN,
    );
    return Math.min(...times);
  }

  get completeUpTo(): number {
    return this.#forwarded.passed.completeUpTo;
  }

  /** The time that the watermark may reach. */
  get limit(): number {
    return this.#forwarded.passed.safeUpTo + SLACK_MS;
  }

  /** Call this only when everything that has been taken from the inputs is committed. */
  update({ clock, readUpTo, completeUpTo }: ClusterNews): void {
    for (const barrier of this.#inputs) {
      barrier.check();
      if (clock > barrier.passed + STEP_MS / 2) barrier.set(clock);
    }
    const forwarded = this.#forwarded;
    forwarded.check();
    const { passed } = forwarded;
    if (
      readUpTo > passed.completeUpTo + STEP_MS / 2 ||
      completeUpTo > passed.safeUpTo + STEP_MS / 2
    )
      forwarded.set({ completeUpTo: readUpTo, safeUpTo: completeUpTo });
  }
}
