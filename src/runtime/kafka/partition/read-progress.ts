// A customer's sales may lie in any partition's input, so time may advance only as far as the whole
// deployment has read. The partitions work that out in three steps, through their statuses:
//
//   readUpTo      this partition has read all that its inputs held when the clock showed this time
//   completeUpTo  every partition has read up to this time, and what they forwarded here is read too
//   safeUpTo      every partition is complete up to this time, so aliases have passed their events on
import type { InputPartition } from './input-partition.js';
import type { ClusterNews } from './task-context.js';

/** While the clock only ticks, the steps are repeated this often. */
export const STEP_MS = 20_000;
/** Time may run this far ahead of `safeUpTo`, so that timers fire punctually between the steps. */
const SLACK_MS = 3 * STEP_MS;
const UNKNOWN = Number.NEGATIVE_INFINITY;

/** Holds a value back until an input has been read to the end that it had when the value was set. */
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
      // The fetches report a broker that is down, and the next update asks again.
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
    /** Whether the deployment has no state yet, and so no outage behind it. */
    private readonly isNew: boolean,
    onReady: () => void,
  ) {
    this.#inputs = inputs.map((input) => new Barrier(input, UNKNOWN, onReady));
    this.#forwarded = new Barrier(forwarded, { completeUpTo: UNKNOWN, safeUpTo: UNKNOWN }, onReady);
  }

  /**
   * An input that is always behind counts as read up to the time of its latest events. That assumes
   * that they are in order, so it does not apply to the backlog of an outage, which is read first.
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

  /** To be called only when all that has been taken from the inputs is committed. */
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
