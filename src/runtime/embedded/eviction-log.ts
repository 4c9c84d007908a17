import type { EvictedLetters } from '../../metrics/commit-counts.js';
import { DEAD_LETTERS } from './journals.js';
import { evictedLetters, letterGroup } from './letter-groups.js';

const EVERY_MS = 10_000;

/**
 * Logs evicted dead letters: the first at once, and later ones as periodic totals, so that a flood
 * cannot fill the log.
 */
export class EvictionLog {
  readonly #unlogged = new Map<string, number>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly warn: (details: object, message: string) => void) {}

  add(evicted: readonly EvictedLetters[]): void {
    for (const { code, source, count } of evicted) {
      const group = letterGroup(code, source);
      this.#unlogged.set(group, (this.#unlogged.get(group) ?? 0) + count);
    }
    if (!this.#timer) this.flush();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer =
      this.#unlogged.size > 0 ? setTimeout(() => this.flush(), EVERY_MS).unref() : undefined;
    for (const letters of evictedLetters(this.#unlogged)) {
      this.warn(
        letters,
        `Evicted the oldest dead letters, because only ${DEAD_LETTERS.capacity} are kept for each source and code. List the rest with shoal dead-letters, fix the cause, and resend them.`,
      );
    }
    this.#unlogged.clear();
  }
}
