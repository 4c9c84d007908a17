import type { RequestFailure } from './presets/preset.js';

const FIRST_WAIT_MS = 500;
/**
 * The longest wait between probes of a destination that is down, and the wait after a refused
 * login.
 */
const [LONGEST_PROBE_MS, LOGIN_PROBE_MS] = [30_000, 60_000];
/** After this many failures in a row, the destination is taken to be down. */
const DOWN_AFTER = 12;
/** The pause when a destination throttles without a Retry-After. */
const THROTTLED_MS = 2_000;

/** Exponential backoff, with ±20% jitter so that retries do not all fire together. */
export const backOff = (failures: number, maxMs: number): number =>
  Math.min(maxMs, FIRST_WAIT_MS * 2 ** (failures - 1)) * (0.8 + 0.4 * Math.random());

/** `disabled` follows a 410 Gone, and lasts until a resend. */
export type HealthState = 'up' | 'down' | 'loginRefused' | 'disabled';

/**
 * A circuit breaker. From the latest requests' results, it decides when and how much may be sent.
 */
export class Health {
  state: HealthState = 'up';
  /** Why the last request failed, or null if it succeeded. */
  failure: string | null = null;
  #failuresInARow = 0;
  #pausedUntil = 0;

  constructor(
    private readonly concurrency: number,
    private readonly onChange: (state: HealthState, failure: string | null) => void,
  ) {}

  get pauseMs(): number {
    return this.#pausedUntil - performance.now();
  }

  get allowedConcurrency(): number {
    return this.state === 'up' ? this.concurrency : 1;
  }

  note(failure: RequestFailure | undefined): void {
    if (this.state === 'disabled') return;
    if (failure?.kind === 'throttled') {
      this.#pause(failure.pauseMs ?? THROTTLED_MS);
      return;
    }
    this.failure = failure?.message ?? null;
    this.#failuresInARow = failure ? this.#failuresInARow + 1 : 0;
    const probes = this.#failuresInARow - DOWN_AFTER + 1;
    if (failure?.kind === 'gone') this.disable();
    else if (failure?.kind === 'login') {
      this.#enter('loginRefused');
      this.#pause(LOGIN_PROBE_MS);
    } else {
      this.#enter(probes > 0 ? 'down' : 'up');
      // The requests that were in flight when the destination went down all fail together, so they
      // do not count toward the backoff.
      const rounds = Math.max(1, probes - this.concurrency);
      this.#pause(failure?.pauseMs ?? (probes > 0 ? backOff(rounds, LONGEST_PROBE_MS) : 0));
    }
  }

  disable(): void {
    this.#enter('disabled');
  }

  /** Re-enables a disabled destination, and ends the pause after a refused login. */
  retry(): void {
    if (this.state === 'loginRefused') this.#pausedUntil = 0;
    if (this.state !== 'disabled') return;
    this.state = 'up';
    this.failure = null;
  }

  #enter(state: HealthState): void {
    if (state !== this.state) this.onChange(state, this.failure);
    this.state = state;
  }

  #pause(ms: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + ms);
  }
}
