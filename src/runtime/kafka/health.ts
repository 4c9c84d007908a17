import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { Fault, messageOf, UsageError } from '../../base/errors.js';

const FIRST_PAUSE_MS = 100;
const MAX_PAUSE_MS = 2_000;
const REPEAT_MS = 30_000;

/** What each part of the runtime is waiting for. It is listed by `/readyz`, and logged. */
export class Health {
  readonly #problems = new Map<string, string>();
  readonly #logged = new Map<string, number>();

  constructor(private readonly log: Logger) {}

  list(): string[] {
    return [...this.#problems].map(([part, problem]) => `${part}: ${problem}`);
  }

  set(part: string, problem: string): void {
    this.#problems.set(part, problem);
  }

  /** Says that a part is working. */
  clear(part: string): void {
    this.#problems.delete(part);
    if (this.#logged.delete(part)) this.log.info(`${part}: working again`);
  }

  /**
   * Retries `attempt` with backoff until it succeeds. A `Fault` or a `UsageError` is not retried.
   * Returns undefined once `signal` aborts.
   */
  async persist<Result>(
    part: string,
    signal: AbortSignal,
    attempt: () => Promise<Result>,
  ): Promise<Result | undefined> {
    let pause = FIRST_PAUSE_MS;
    try {
      while (!signal.aborted) {
        try {
          const result = await attempt();
          if (!signal.aborted) this.clear(part);
          return result;
        } catch (error) {
          if (error instanceof Fault || error instanceof UsageError) throw error;
          if (signal.aborted) break;
          pause = this.#logged.has(part) ? Math.min(2 * pause, MAX_PAUSE_MS) : FIRST_PAUSE_MS;
          this.#report(part, error);
          await sleep(pause, undefined, { signal }).catch(() => undefined);
        }
      }
      return undefined;
    } finally {
      this.#problems.delete(part);
      this.#logged.delete(part);
    }
  }

  #report(part: string, error: unknown): void {
    // kafkajs wraps the reason for a rejected topic in an aggregate error.
    const cause = (error as { errors?: unknown[] }).errors?.[0] ?? error;
    const problem = `${messageOf(cause)}; retrying`;
    this.set(part, problem);
    if (Date.now() - (this.#logged.get(part) ?? 0) < REPEAT_MS) return;
    this.#logged.set(part, Date.now());
    const isBug = error instanceof TypeError || error instanceof RangeError;
    this.log.warn(isBug ? { err: error } : {}, `${part}: ${problem}`);
  }
}
