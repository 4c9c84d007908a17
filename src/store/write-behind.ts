import { HASHES, type RowStore } from './row-store.js';

/** The disk lags by at most about this long, which bounds what a restart must replay. */
const BEHIND_MS = 30_000;
/** While the partition is idle, the disk is brought up to date after this long instead. */
const IDLE_MS = 1_000;
/** The rows written per step. This bounds how long one step delays the next commit. */
const STEP_ROWS = 4_096;

/**
 * Flushes a store's dirty rows to its disk, in incremental passes. A row that changes a hundred
 * times between two passes is written once. A `Mark` identifies a commit.
 */
export class WriteBehind<Mark> {
  #pass: { mark: Mark; next: number } | undefined;
  #writtenAt = performance.now();

  constructor(
    private readonly store: RowStore,
    /** Called when the disk has every row as of this commit, or newer. */
    private readonly onWritten: (mark: Mark) => Promise<void>,
  ) {}

  get isWriting(): boolean {
    return this.#pass !== undefined;
  }

  /**
   * Does any flushing that is due, and frees memory. Call it between commits, with the last one's
   * mark.
   */
  async step(mark: Mark, isIdle: boolean): Promise<void> {
    const { store } = this;
    const isDue = performance.now() - this.#writtenAt >= (isIdle ? IDLE_MS : BEHIND_MS);
    if (store.isFull) await this.flush(mark);
    else if (this.#pass || (store.isAhead && isDue)) await this.#advance(mark);
    store.tidy();
  }

  /** Writes all dirty rows. Call it between commits. */
  async flush(mark: Mark): Promise<void> {
    this.store.isAhead ||= this.isWriting;
    this.#pass = undefined;
    while (this.#pass || this.store.isAhead) await this.#advance(mark);
  }

  async #advance(mark: Mark): Promise<void> {
    if (!this.#pass) this.store.isAhead = false;
    const pass = this.#pass ?? { mark, next: 0 };
    this.#pass = pass;
    pass.next = await this.store.writeFrom(pass.next, STEP_ROWS);
    if (pass.next < HASHES) return;
    await this.onWritten(pass.mark);
    this.#pass = undefined;
    this.#writtenAt = performance.now();
  }
}
