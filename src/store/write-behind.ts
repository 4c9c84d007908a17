import { HASHES, type RowStore } from './row-store.js';

/** The disk is at most about this far behind, which bounds what a restart has to replay. */
const BEHIND_MS = 30_000;
/** With nothing else to do, it catches up sooner. */
const IDLE_MS = 1_000;
/** How long a commit waits for the disk goes by this. */
const STEP_ROWS = 4_096;

/**
 * Brings a store's disk up to date, in passes over its rows. A row that changes a hundred times
 * between two passes is written once. `Mark` names a commit.
 */
export class WriteBehind<Mark> {
  #pass: { mark: Mark; next: number } | undefined;
  #writtenAt = performance.now();

  constructor(
    private readonly store: RowStore,
    /** The disk now has every row as of this commit, or newer. */
    private readonly onWritten: (mark: Mark) => Promise<void>,
  ) {}

  get isWriting(): boolean {
    return this.#pass !== undefined;
  }

  /** Between commits: does what is due, and makes room in memory. `mark` is the last commit's. */
  async step(mark: Mark, isIdle: boolean): Promise<void> {
    const { store } = this;
    const isDue = performance.now() - this.#writtenAt >= (isIdle ? IDLE_MS : BEHIND_MS);
    if (store.isFull) await this.flush(mark);
    else if (this.#pass || (store.isAhead && isDue)) await this.#advance(mark);
    store.tidy();
  }

  /** Between commits: writes everything. */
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
